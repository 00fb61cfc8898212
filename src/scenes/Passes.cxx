#include "scenes/Passes.h"

#include "bfast/Error.h"
#include "scenes/catalogue/Instant.h"
#include "scenes/products/Sensors.h"
#include "text/DayNumber.h"
#include "text/Text.h"

#include <regex>
#include <set>

namespace bfast::scenes
{
namespace
{
/** These are seconds. The next orbit comes about 100 minutes later. */
constexpr double LongestPass = 20 * 60;

bool IsSamePass(const Identity& first, const Identity& second)
{
  if (!ShareSatellite(first.satellites, second.satellites))
    return false;
  if (first.instant && second.instant)
    return std::abs(*first.instant - *second.instant) <= LongestPass;
  // Landsat's names have no time, but it flies along a path only once in 16 days.
  return first.track && first.track == second.track && first.kind == second.kind &&
         first.acquisition != second.acquisition && std::abs(DayNumber(first.day) - DayNumber(second.day)) <= 1;
}

std::string TrackOf(const Identity& identity)
{
  return identity.track ? std::to_string(*identity.track) : FormatInstant(identity.instant.value_or(0)).substr(11, 5);
}

bool IsOfTrack(const Identity& identity, const std::string& name)
{
  // A track comes at the same time on each of its days, and its neighbours 8 minutes earlier or later.
  constexpr double Slack = 3 * 60;
  const std::optional<double> time = ReadInstant("1970-01-01T" + name + ":00");
  return time ? std::abs(std::remainder(identity.instant.value_or(0) - *time, SecondsPerDay)) <= Slack
              : identity.track && std::to_string(*identity.track) == name;
}

/** Returns the name of each candidate's track. */
std::vector<std::string> NameTracks(const std::vector<Candidate>& candidates)
{
  std::vector<std::string> names, known;
  for (const Candidate& candidate : candidates)
  {
    const Identity& own = candidate.product.identity;
    const auto name = std::find_if(known.begin(), known.end(), [&](auto& some) { return IsOfTrack(own, some); });
    names.push_back(name != known.end() ? *name : known.emplace_back(TrackOf(own)));
  }
  return names;
}

/** Lists each track with its number of dates. */
std::string ListTracks(const std::vector<Candidate>& candidates)
{
  const std::vector<std::string> names = NameTracks(candidates);
  std::map<std::string, std::set<std::string>> days;
  for (std::size_t i = 0; i < names.size(); ++i)
    days[names[i]].insert(candidates[i].product.identity.day.ToString());
  std::vector<std::string> entries;
  entries.reserve(days.size());
  for (const auto& [name, own] : days)
    entries.push_back(Concatenate(name, " (", CountOf(own.size(), "date"), ')'));
  return ListSome(entries);
}

/** Marks the candidates of a track. Its number changes at the equator, so the rest of each pass counts too. */
std::vector<bool> FindTrack(const std::vector<Candidate>& candidates, const std::string& name)
{
  std::multimap<double, const Identity*> members;
  for (const Candidate& candidate : candidates)
    if (IsOfTrack(candidate.product.identity, name))
      members.emplace(DayNumber(candidate.product.identity.day), &candidate.product.identity);
  std::vector<bool> isMember;
  for (const Candidate& candidate : candidates)
  {
    const Identity& own = candidate.product.identity;
    const auto continues = [&](const auto& member)
    {
      // The tracks are numbered from 1 to 175, and then from 1 again.
      const int step = own.track && member.second->track ? std::abs(*own.track - *member.second->track) : 0;
      return member.second == &own || (IsSamePass(own, *member.second) && (step <= 1 || step == 174));
    };
    const double day = DayNumber(own.day);
    isMember.push_back(std::any_of(members.lower_bound(day - 1), members.upper_bound(day + 1), continues));
  }
  return isMember;
}
} // namespace

bool IsNearMidnight(const Identity& identity)
{
  // Landsat flies these paths, over the western Pacific and Australia, within an hour or so of midnight in UTC.
  return identity.instant ? std::abs(std::remainder(*identity.instant, SecondsPerDay)) <= LongestPass
                          : identity.track >= 80 && identity.track <= 120;
}

bool StraddleMidnight(const Identity& first, const Identity& second)
{
  return DayNumber(first.day) + 1 == DayNumber(second.day) && IsSamePass(first, second);
}

void JoinPassesAtMidnight(std::vector<Candidate>& candidates)
{
  std::multimap<double, Identity> byDay;
  for (const Candidate& candidate : candidates)
    byDay.emplace(DayNumber(candidate.product.identity.day), candidate.product.identity);
  for (Candidate& candidate : candidates)
  {
    Identity& own = candidate.product.identity;
    for (auto [earlier, end] = byDay.equal_range(DayNumber(own.day) - 1); earlier != end; ++earlier)
      if (StraddleMidnight(earlier->second, own))
        own.day = earlier->second.day;
  }
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](auto& a, auto& b)
                   { return DayNumber(a.product.identity.day) < DayNumber(b.product.identity.day); });
}

std::string ChooseTrack(const std::vector<Candidate>& candidates, const std::function<double(const Candidate&)>& weigh,
                        Findings& findings)
{
  const std::vector<std::string> names = NameTracks(candidates);
  std::vector<double> weights(candidates.size());
  std::transform(candidates.begin(), candidates.end(), weights.begin(), weigh);
  std::string best;
  double most = -1;
  bool hasOthers = false;
  for (const std::string& name : std::set(names.begin(), names.end()))
  {
    const std::vector<bool> isMember = FindTrack(candidates, name);
    double weight = 0;
    for (std::size_t i = 0; i < weights.size(); ++i)
      weight += isMember[i] ? weights[i] : 0;
    // Round-off must not settle a tie.
    if (weight > most * 1.000001)
    {
      best = name;
      most = weight;
      hasOthers = std::count(isMember.begin(), isMember.end(), false) > 0;
    }
  }
  if (hasOthers)
    findings.warnings.push_back(Concatenate("The scenes are of the tracks ", ListTracks(candidates),
                                            ", which see the ground at different angles. The stack has track ", best,
                                            " alone, which covers most. For another, give the key track."));
  return best;
}

std::string KeepTrack(std::vector<Candidate>& candidates, const std::string& name)
{
  std::string plain = std::regex_replace(name, std::regex("^[Tt]?0*(\\d+)$"), "$1");
  const std::vector<bool> isMember = FindTrack(candidates, plain);
  if (std::count(isMember.begin(), isMember.end(), true) == 0)
    Fail("No scene is of track ", Quote(name), ". They are of ", ListTracks(candidates), '.');
  DropIf(candidates, [&](const Candidate& candidate) { return !isMember[&candidate - candidates.data()]; });
  return plain;
}

void PreferOneCorrection(std::vector<Candidate>& candidates, Findings& findings)
{
  std::map<std::string, std::set<double>> daysOfKinds;
  std::multimap<double, const Candidate*> byDay;
  for (const Candidate& candidate : candidates)
    daysOfKinds[candidate.product.identity.kind].insert(
        byDay.emplace(DayNumber(candidate.product.identity.day), &candidate)->first);
  const auto rank = [&](const Identity& some)
  { return std::pair(-static_cast<int>(daysOfKinds[some.kind].size()), some.kind); };

  std::vector<std::string> pairs;
  for (Candidate& candidate : candidates)
  {
    const Identity& own = candidate.product.identity;
    Placement& placement = candidate.scene->placement;
    for (auto [entry, end] = byDay.equal_range(DayNumber(own.day)); entry != end; ++entry)
      if (const Candidate& other = *entry->second;
          rank(other.product.identity) < rank(own) &&
          ShareSatellite(own.satellites, other.product.identity.satellites) &&
          !IsEmpty(placement.footprint.Intersect(other.scene->placement.footprint)))
      {
        placement.ceded.push_back(placement.footprint.Intersect(other.scene->placement.footprint));
        pairs.push_back(Concatenate(other.product.name, " before ", candidate.product.name));
      }
  }
  if (!pairs.empty())
    findings.warnings.push_back("Some passes come in two kinds of product. Where they overlap, only one is used: " +
                                ListSome(pairs));
  const auto hasCededAll = [](const Candidate& candidate)
  {
    const Placement& placement = candidate.scene->placement;
    return std::any_of(placement.ceded.begin(), placement.ceded.end(),
                       [&](const Area& area) { return area.PixelCount() == placement.footprint.PixelCount(); });
  };
  DropIf(candidates, hasCededAll);
}
} // namespace bfast::scenes
