#include "dates/StackDates.h"

#include "bfast/Error.h"
#include "dates/DateSearch.h"
#include "dates/DatesFile.h"
#include "raster/Variables.h"
#include "text/DateText.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <functional>
#include <numeric>
#include <set>

namespace bfast
{
namespace
{
constexpr const char* DatesRemedy = "Give -dates FILE, with one date a band, or -freq N for a regular series.";

/** A decimal year with few digits may fall on the day beside. */
bool IsSameDay(const Moment& a, const Moment& b)
{
  const double apart = std::abs(a.Time() - b.Time());
  return apart < TimeSlack || (apart < 2.0 / 365 && !(a.IsCalendarDay() && b.IsCalendarDay()));
}

/** Returns the first band, from 0, for which they differ, or their count if there is none. */
std::size_t FindDifference(const std::vector<Moment>& a, const std::vector<Moment>& b)
{
  return std::mismatch(a.begin(), a.end(), b.begin(), b.end(), IsSameDay).first - a.begin();
}

/** This compares the tiles of every mosaic in a stack, at any depth. */
class TileDates
{
public:
  /** With `isGiven`, the user has said what the dates are, and a difference is only worth a warning. */
  void Check(const StackDescription& stack, bool isGiven, std::vector<std::string>& warnings)
  {
    for (std::size_t band = 0; band < stack.bands.size() && !m_HasWarned; ++band)
    {
      const std::vector<BandSource>& tiles = stack.bands[band].sources;
      if (const std::string difference = tiles.size() > 1 ? Compare(tiles) : ""; !difference.empty())
      {
        const std::string fault =
            Concatenate("The tiles of ", stack.name, " have different dates: band ", band + 1, " is ", difference, '.');
        // A mosaic of one band, such as a month's, is dated by its own name.
        if (!isGiven && stack.bands.size() > 1)
          Fail(fault, " Monitor each tile by itself, or give -dates FILE if one date a band is near enough.");
        warnings.push_back(fault + " All are taken for one date.");
        m_HasWarned = true;
      }
      for (const BandSource& tile : tiles)
        if (m_Checked.insert(tile.stack.get()).second)
          Check(*tile.stack, isGiven, warnings);
    }
  }

private:
  std::optional<Moment> DateOf(const BandSource& tile)
  {
    if (const std::optional<FoundDates>& own = m_Search.TryToFind(*tile.stack))
      return own->axis.moments.at(tile.band);
    if (tile.stack->bands.size() > 1)
      return std::nullopt;
    const DateReading name = ChooseAcquisitions({{std::filesystem::path(tile.stack->name).filename(), {}}})[0];
    return name.IsSettled() ? name.byOrder[0] : std::nullopt;
  }

  std::string Compare(const std::vector<BandSource>& tiles)
  {
    std::optional<std::pair<Moment, std::string>> first;
    for (const BandSource& tile : tiles)
    {
      const std::optional<Moment> date = DateOf(tile);
      if (date && !first)
        first.emplace(*date, tile.stack->name);
      if (date && !IsSameDay(*date, first->first))
        return Concatenate(first->first.ToString(), " in ", first->second, " and ", date->ToString(), " in ",
                           tile.stack->name);
    }
    return {};
  }

  DateSearch m_Search{DateSearch::Reach::LabelsAndFiles};
  std::set<const StackDescription*> m_Checked;
  bool m_HasWarned = false;
};

/** Describes what gdalbuildvrt makes of a file a date without -separate. For anything else it returns nothing. */
std::string SuspectPile(const StackDescription& stack)
{
  const std::vector<BandSource>& tiles = stack.bands.at(0).sources;
  const auto coversAll = [&](const BandSource& tile)
  { return 4.0 * tile.stack->width * tile.stack->height > 3.0 * stack.width * stack.height; };
  if (tiles.size() < 2 || (stack.bands.size() > 1 && !std::all_of(tiles.begin(), tiles.end(), coversAll)))
    return {};
  return Concatenate(stack.name, " lays its ", tiles.size(),
                     " sources over each other, as a mosaic. To stack them in "
                     "time, build it with gdalbuildvrt -separate, or give their folder as the input.");
}

void CompareWithLabels(const FoundDates& labels, FoundDates& dates)
{
  const std::vector<Moment>& own = labels.axis.moments;
  if (dates.axis.frequency)
  {
    const auto back =
        std::is_sorted_until(own.begin(), own.end(), [](auto& a, auto& b) { return a.Time() < b.Time(); });
    if (back != own.end())
      dates.warnings.push_back(Concatenate("freq takes the bands for a series in order, but by ", labels.origin,
                                           " band ", back - own.begin() + 1, ", ", back->ToString(),
                                           ", comes before the one ahead of it."));
  }
  else if (const std::size_t band = FindDifference(dates.axis.moments, own); band < own.size())
    dates.warnings.push_back(Concatenate(dates.origin, " contradicts ", labels.origin, ", first for band ", band + 1,
                                         ": ", dates.axis.moments[band].ToString(), " against ", own[band].ToString(),
                                         ". It is used, so check that it lists the dates in band order."));
}

/** With given dates, names that may be those of tiles are only worth a warning. */
void ObjectToVariables(const SeveralVariables& several, bool isGiven, FoundDates& dates)
{
  if (several.kind == SeveralVariables::Kind::KnownNames)
    Fail(several.message);
  if (several.kind == SeveralVariables::Kind::BandsOfFile || !isGiven)
    Fail(several.message, " If they are all of one variable, give their dates with -dates FILE.");
  dates.warnings.push_back(several.message);
}

FoundDates CheckedDates(const StackDescription& stack, bool isGiven, const std::function<FoundDates()>& take)
{
  const std::string pile = SuspectPile(stack);
  std::vector<std::string> warnings;
  FoundDates dates;
  try
  {
    TileDates().Check(stack, isGiven, warnings);
    dates = take();
    dates.warnings.insert(dates.warnings.end(), warnings.begin(), warnings.end());
  }
  catch (const Error& fault)
  {
    Fail(fault.what(), pile.empty() ? "" : " ", pile);
  }
  // One band of tiles that share their date is the new scene of an update.
  if (!pile.empty() && stack.bands.size() == 1 && !warnings.empty())
    Fail(pile);

  DateSearch search(DateSearch::Reach::Labels);
  const std::optional<FoundDates> labels =
      isGiven || dates.origin == dates.file ? search.TryToFind(stack) : std::nullopt;
  std::optional<SeveralVariables> several = FindSeveralVariables(stack, dates.axis.moments);
  if (!several && labels)
  {
    several = FindSeveralVariables(stack, labels->axis.moments);
    // Then the labels are only the names of files, whose bands the dates tell apart.
    if (several && several->kind == SeveralVariables::Kind::BandsOfFile)
      return dates;
  }
  if (several)
    ObjectToVariables(*several, isGiven, dates);
  if (labels)
    CompareWithLabels(*labels, dates);
  return dates;
}

FoundDates SearchOrFail(const StackDescription& stack)
{
  try
  {
    if (std::optional<FoundDates> found = DateSearch(DateSearch::Reach::LabelsAndFiles).Find(stack))
      return *found;
  }
  catch (const Error& fault)
  {
    Fail(fault.what(), ' ', DatesRemedy);
  }
  if (stack.name.empty())
    Fail("No dates were found in the input: OTB drops band descriptions and band metadata from an image in memory. ",
         DatesRemedy, " From Python, datelist takes a list.");
  Fail("No dates were found for ", stack.name,
       ": not in a time axis, band metadata, band descriptions or the names of its source files, and no dates.csv or "
       "dates.txt lies beside it. ",
       DatesRemedy);
}
} // namespace

FoundDates FindDates(const StackDescription& stack)
{
  return CheckedDates(stack, false, [&] { return SearchOrFail(stack); });
}

FoundDates TakeDatesFromFile(const StackDescription& stack, const std::string& path)
{
  return CheckedDates(stack, true,
                      [&] {
                        return FoundDates{ReadDatesOfStack(path, stack, Listing::OfStack), path, path};
                      });
}

FoundDates TakeDatesFromList(const StackDescription& stack, const std::vector<std::string>& texts)
{
  const std::string key = "datelist";
  const auto take = [&]() -> FoundDates
  {
    if (texts.size() == 1)
      return {ParseDatesFile(texts[0], key, static_cast<int>(stack.bands.size())), key, {}};
    if (texts.size() != stack.bands.size())
      Fail(key, " holds ", texts.size(), " dates, but the input has ", stack.bands.size(),
           " bands: give one date a band.",
           static_cast<int>(texts.size()) == stack.height ? " An array must be rows x columns x dates." : "");
    return {{ReadDates(PlaceInBands(texts), key), {}}, key, {}};
  };
  return CheckedDates(stack, true, take);
}

FoundDates TakeRegularDates(const StackDescription& stack, double frequency, double origin)
{
  const TimeAxis axis = TimeAxis::Regular(static_cast<int>(stack.bands.size()), frequency, origin);
  return CheckedDates(stack, true, [&] { return FoundDates{axis, "freq and origin", {}}; });
}

void RequireMaskOfDate(const StackDescription& mask, const Moment& date)
{
  std::optional<FoundDates> own;
  try
  {
    own = DateSearch(DateSearch::Reach::LabelsAndFiles).Find(mask);
  }
  catch (const Error&)
  {
    // A mask needs no date, so its name may be anything.
  }
  if (own && !IsSameDay(own->axis.moments.at(0), date))
    Fail("By ", own->origin, ", the mask is that of ", own->axis.moments[0].ToString(), ", but the scene is of ",
         date.ToString(), ". Give the mask of the scene's date.");
}

std::vector<int> MatchMaskBands(const StackDescription& stack, const TimeAxis& axis, const StackDescription& mask)
{
  DateSearch search(DateSearch::Reach::Labels);
  const std::optional<FoundDates>& masks = search.TryToFind(mask);
  const std::optional<FoundDates>& labels = search.TryToFind(stack);
  std::vector<int> bands(stack.bands.size());
  std::iota(bands.begin(), bands.end(), 0);
  const bool isAlongside = mask.bands.size() == bands.size();
  if (!masks || (axis.frequency && !labels))
  {
    if (!isAlongside)
      Fail("The mask has ", mask.bands.size(), " bands; it must have one, or one for each of the input's ",
           bands.size(), '.');
    return bands;
  }

  const std::vector<Moment>& own = masks->axis.moments;
  const std::vector<Moment>& dates = labels ? labels->axis.moments : axis.moments;
  if (isAlongside && FindDifference(dates, own) == own.size())
    return bands;
  for (std::size_t band = 0; band < bands.size(); ++band)
  {
    const auto isOfBand = [&](const Moment& moment) { return IsSameDay(moment, dates[band]); };
    if (const auto count = std::count_if(own.begin(), own.end(), isOfBand); count != 1)
      Fail("By ", masks->origin, ", the mask has ", count, " bands for ", dates[band].ToString(),
           ", the date of the input's band ", band + 1, ". Give it the input's dates, in the same order.");
    bands[band] = static_cast<int>(std::find_if(own.begin(), own.end(), isOfBand) - own.begin());
  }
  return bands;
}
} // namespace bfast
