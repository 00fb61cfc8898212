#include "raster/Variables.h"

#include "bfast/Error.h"
#include "raster/Describe.h"
#include "raster/LabelWords.h"
#include "raster/NetcdfLabels.h"
#include "raster/Network.h"
#include "text/Text.h"

#include <algorithm>
#include <array>
#include <filesystem>
#include <functional>

namespace bfast
{
namespace
{
using WordSet = std::set<std::string>;

WordSet Without(WordSet words, const WordSet& others)
{
  for (const std::string& word : others)
    words.erase(word);
  return words;
}

/** Returns a name such as band2, where that file has several. */
std::string NameByNumber(const BandDescription& band)
{
  const BandSource* stored = StoredBandOf(band);
  return stored != nullptr && stored->stack->storage->bandCount > 1 ? Concatenate("band", stored->band + 1) : "";
}

/** Returns a name such as spectral=1, for each dimension of a former cube that is not its time. */
std::string NameByDimension(const BandDescription& band, const StackDescription& stack)
{
  std::string name;
  for (const auto& [key, value] : band.metadata)
  {
    if (key.rfind(DimensionPrefix, 0) != 0)
      continue;
    const std::string dimension = key.substr(DimensionPrefix.size());
    const auto units = stack.metadata.find(dimension + "#units");
    if (Lowercase(dimension).find("time") == std::string::npos &&
        (units == stack.metadata.end() || units->second.find(' ') == std::string::npos))
      name += Concatenate(name.empty() ? "" : ",", dimension, '=', value);
  }
  const auto isDimension = [&](const auto& item) { return item.first.rfind(DimensionPrefix, 0) == 0; };
  return std::count_if(band.metadata.begin(), band.metadata.end(), isDimension) > 1 ? name : "";
}

bool NameOtherVariables(const LabelWords& a, const LabelWords& b)
{
  if (a.variables == b.variables)
    return false;
  // Two sensors may call one variable B5 and B8, or only one of them may name it.
  const bool areUnrelated = !a.variables.empty() && !b.variables.empty() &&
                            Without(a.variables, b.variables) == a.variables &&
                            !(a.HasOnlyBandNumbers() && b.HasOnlyBandNumbers());
  return a.scene == b.scene || areUnrelated;
}

/** This compares the bands of each day that has several. */
class SharedDays
{
public:
  explicit SharedDays(const std::vector<Moment>& moments)
  {
    std::map<std::pair<double, int>, std::vector<int>> byDay;
    for (std::size_t band = 0; band < moments.size(); ++band)
      byDay[{moments[band].Time(), moments[band].Day().DayOfYear()}].push_back(static_cast<int>(band));
    m_DayCount = byDay.size();
    for (auto& [day, bands] : byDay)
      if (bands.size() > 1)
        m_Days.push_back(std::move(bands));
  }

  bool Any() const { return !m_Days.empty(); }

  std::size_t DayCount() const { return m_DayCount; }

  /** The names of bands that differ from another of their day, on so many days. A name that comes only once may be a
   * counter or an identifier. */
  std::vector<std::string> NamesThatDiffer(const std::function<bool(int, int)>& differ,
                                           const std::function<std::string(int)>& nameOf,
                                           std::size_t leastDays = 2) const
  {
    constexpr std::size_t MostCompared = 64;
    std::vector<std::string> names;
    std::map<std::string, std::size_t> counts;
    for (const std::vector<int>& day : m_Days)
    {
      const auto end = day.begin() + static_cast<std::ptrdiff_t>(std::min(day.size(), MostCompared));
      WordSet today;
      for (auto band = day.begin(); band != end; ++band)
        if (std::any_of(day.begin(), end, [&](int other) { return differ(*band, other); }))
          if (const std::string name = nameOf(*band); today.insert(name).second && ++counts[name] == 1)
            names.push_back(name);
    }
    const std::size_t least = std::min(leastDays, m_DayCount);
    names.erase(std::remove_if(names.begin(), names.end(), [&](auto& name) { return counts[name] < least; }),
                names.end());
    return names.size() > 1 ? names : std::vector<std::string>();
  }

private:
  std::vector<std::vector<int>> m_Days;
  std::size_t m_DayCount = 0;
};

std::vector<LabelWords> WordsOf(const StackDescription& stack)
{
  return {stack.bands.begin(), stack.bands.end()};
}

/** Returns the words of one kind that every band has. */
WordSet Common(const std::vector<LabelWords>& words, WordSet LabelWords::*kind)
{
  WordSet common = words.at(0).*kind;
  for (const LabelWords& label : words)
    common = Without(common, Without(common, label.*kind));
  return common;
}

/** Returns a name of each if some bands are named for radar and others for an optical index. */
std::vector<std::string> FindRadarAmongOptical(const std::vector<LabelWords>& words)
{
  const WordSet radarWords{"vv", "vh", "hh", "hv", "db", "sigma0", "gamma0", "backscatter", "radar"};
  std::string radar;
  std::string optical;
  for (const LabelWords& label : words)
  {
    const auto word = std::find_if(radarWords.begin(), radarWords.end(), [&](auto& some) { return label.Holds(some); });
    if (const std::string index = label.OpticalIndex(); !index.empty())
      optical = label.Spell({index});
    else if (word != radarWords.end())
      radar = label.Spell({*word});
  }
  return radar.empty() || optical.empty() ? std::vector<std::string>() : std::vector{optical, radar};
}

/** Of a file whose bands all fall on one day, each is a variable. */
std::set<const StackDescription*> FindScenesOfSeveralBands(const StackDescription& stack,
                                                           const std::vector<Moment>& moments)
{
  std::map<const StackDescription*, std::set<double>> days;
  for (std::size_t band = 0; band < moments.size(); ++band)
    if (const BandSource* stored = StoredBandOf(stack.bands[band]))
      days[stored->stack.get()].insert(moments[band].Time());
  std::set<const StackDescription*> scenes;
  for (const auto& [file, times] : days)
    if (times.size() == 1)
      scenes.insert(file);
  return scenes;
}
} // namespace

void SelectVariable(StackDescription& stack, const std::string& variable)
{
  if (variable.empty())
    return;
  const std::vector<LabelWords> words = WordsOf(stack);
  const auto isNamed = [&](const std::string& name) { return Lowercase(name) == Lowercase(variable); };
  BandDescription named;
  named.description = variable;
  WordSet allowed = Common(words, &LabelWords::variables);
  allowed.merge(LabelWords(named).variables);
  // The strictest match comes first, so that ndvi does not pick ndvi_qa as well.
  const std::array<std::function<bool(int)>, 4> matches{
      [&](int i) { return words[i].Holds(variable) && Without(words[i].variables, allowed).empty(); },
      [&](int i) { return isNamed(stack.bands[i].variable); }, [&](int i) { return words[i].Holds(variable); },
      [&](int i) { return isNamed(NameByNumber(stack.bands[i])) || isNamed(NameByDimension(stack.bands[i], stack)); }};
  std::vector<BandDescription> chosen;
  for (const auto* match = matches.begin(); match != matches.end() && chosen.empty(); ++match)
    for (int i = 0; i < static_cast<int>(words.size()); ++i)
      if ((*match)(i))
        chosen.push_back(stack.bands[i]);
  if (chosen.empty())
  {
    WordSet names;
    for (std::size_t i = 0; i < words.size(); ++i)
      names.insert(!stack.bands[i].variable.empty() ? stack.bands[i].variable : words[i].Spell(words[i].variables));
    names.erase("");
    // The one new scene of an update takes its variable from the state, unless its file is named for another.
    if (names.empty() && stack.bands.size() == 1)
    {
      named.description = std::filesystem::path(WithoutQuery(stack.name)).stem().string();
      const LabelWords ofFile(named);
      if (ofFile.variables.empty() || ofFile.Holds(variable))
      {
        stack.variable = variable;
        return;
      }
      names.insert(ofFile.Spell(ofFile.variables));
    }
    Fail(stack.name, " has no variable ", Quote(variable), " in the names of its bands or files.",
         names.empty() ? "" : " It has " + ListSome({names.begin(), names.end()}) + '.');
  }
  stack.bands = std::move(chosen);
  stack.variable = variable;
}

std::optional<SeveralVariables> FindSeveralVariables(const StackDescription& stack, const std::vector<Moment>& moments)
{
  using Kind = SeveralVariables::Kind;
  const std::vector<LabelWords> words = WordsOf(stack);
  // These two seldom share a day, and never a series.
  if (const std::vector<std::string> names = FindRadarAmongOptical(words); !names.empty())
    return SeveralVariables{
        Kind::KnownNames,
        Concatenate(stack.name.empty() ? "The input" : stack.name,
                    " holds several variables, an index and radar, which must not be averaged or share a series: ",
                    ListSome(names), ". Pick one with -variable.")};
  const SharedDays days(moments);
  if (!days.Any())
    return std::nullopt;
  const auto report = [&](const std::vector<std::string>& names, Kind kind)
  {
    return SeveralVariables{kind, Concatenate(stack.name.empty() ? "The input" : stack.name,
                                              kind == Kind::KnownNames ? " holds" : " seems to hold",
                                              " several variables a date, which must not be averaged: ",
                                              ListSome(names), ". Pick one with -variable.")};
  };
  using Namer = std::function<std::string(int)>;
  const auto byName = [&](const Namer& nameOf)
  { return days.NamesThatDiffer([&](int a, int b) { return nameOf(a) != nameOf(b); }, nameOf); };

  const auto knownName = [&](int band)
  { return words[band].variables.empty() ? "one without a name" : words[band].Spell(words[band].variables); };
  if (const auto names =
          days.NamesThatDiffer([&](int a, int b) { return NameOtherVariables(words[a], words[b]); }, knownName);
      !names.empty())
    return report(names, Kind::KnownNames);
  if (const auto names = byName([&](int band) { return NameByDimension(stack.bands[band], stack); }); !names.empty())
    return report(names, Kind::KnownNames);

  const std::set<const StackDescription*> scenes = FindScenesOfSeveralBands(stack, moments);
  const auto shareScene = [&](int a, int b)
  {
    const BandSource* first = StoredBandOf(stack.bands[a]);
    const BandSource* second = StoredBandOf(stack.bands[b]);
    return first != nullptr && second != nullptr && first->stack == second->stack && first->band != second->band &&
           scenes.count(first->stack.get()) != 0;
  };
  if (const auto names = days.NamesThatDiffer(
          shareScene, [&](int band) { return NameByNumber(stack.bands[band]); }, 1);
      !names.empty())
    return report(names, Kind::BandsOfFile);

  const WordSet common = Common(words, &LabelWords::unknown);
  const auto unknownName = [&](int band)
  {
    const WordSet own = Without(words[band].unknown, common);
    return own.empty() ? knownName(band) : words[band].Spell(own);
  };
  const auto names = days.NamesThatDiffer(
      [&](int a, int b) { return words[a].scene == words[b].scene && words[a].unknown != words[b].unknown; },
      unknownName, std::max<std::size_t>(2, days.DayCount() * 9 / 10));
  return names.empty() ? std::nullopt : std::optional(report(names, Kind::UnknownNames));
}
} // namespace bfast
