#include "text/DateText.h"

#include <algorithm>
#include <map>
#include <set>

namespace bfast
{
namespace
{
using Name = std::vector<DateReading>;

/** Finds the places at which names whose dates have the same forms could hold the acquisition. A version, a baseline or
 * a tile's number hardly changes from name to name. */
std::vector<std::size_t> FindChangingPlaces(const std::vector<const Name*>& names)
{
  const Name& forms = *names[0];
  std::vector<std::size_t> distinct;
  for (std::size_t place = 0; place < forms.size(); ++place)
  {
    std::set<double> times;
    for (const Name* name : names)
      if (const std::optional<Moment> moment = (*name)[place].AnyMoment())
        times.insert(moment->Time());
    distinct.push_back(times.size());
  }
  const std::size_t most = *std::max_element(distinct.begin(), distinct.end());
  std::vector<std::size_t> places;
  for (std::size_t place = 0; place < forms.size(); ++place)
  {
    // A vaguer form counts only where it tells more names apart.
    const auto isClearer = [&](std::size_t other)
    { return forms[other].form < forms[place].form && (most < 3 || distinct[other] >= distinct[place]); };
    if ((most < 3 || distinct[place] * distinct[place] > most) && std::none_of(places.begin(), places.end(), isClearer))
      places.push_back(place);
  }
  return places;
}

/** A scene is processed after it is taken, and a period is dated by its start. */
const DateReading& Earliest(const Name& name, const std::vector<std::size_t>& places)
{
  const DateReading* earliest = &name[places[0]];
  for (const std::size_t place : places)
    if (earliest->IsSettled() && name[place].IsSettled() &&
        name[place].byOrder[0]->Time() < earliest->byOrder[0]->Time())
      earliest = &name[place];
  return *earliest;
}

/** Takes the other reading of each date that has one, if all are then of a form that some are of already. */
void FollowOthers(std::vector<DateReading>& dates, DateForm form, std::optional<Moment> DateReading::*other)
{
  const auto isOfForm = [&](const DateReading& date) { return date.form == form && date.IsSettled(); };
  if (std::any_of(dates.begin(), dates.end(), isOfForm) &&
      std::all_of(dates.begin(), dates.end(), [&](const DateReading& date) { return isOfForm(date) || date.*other; }))
    for (DateReading& date : dates)
      if (const std::optional<Moment> moment = date.*other)
        date = {form, {moment, moment, moment}};
}
} // namespace

std::vector<DateReading> ChooseAcquisitions(const std::vector<PlacedText>& texts)
{
  std::vector<Name> names(texts.size());
  std::map<std::vector<DateForm>, std::vector<const Name*>> byForms;
  for (std::size_t i = 0; i < texts.size(); ++i)
  {
    names[i] = FindDatesIn(texts[i].text);
    std::vector<DateForm> forms(names[i].size());
    std::transform(names[i].begin(), names[i].end(), forms.begin(), [](const auto& date) { return date.form; });
    if (!forms.empty())
      byForms[forms].push_back(&names[i]);
  }

  std::vector<DateReading> chosen(texts.size());
  for (const auto& [forms, alike] : byForms)
  {
    const std::vector<std::size_t> places = FindChangingPlaces(alike);
    for (const Name* name : alike)
      chosen[name - names.data()] = Earliest(*name, places);
  }

  // Beside ndvi_2015_113, ndvi_2015_1 is a day of the year; beside ndvi_2015_12, a month.
  FollowOthers(chosen, DateForm::YearAndDay, &DateReading::asDayOfYear);
  FollowOthers(chosen, DateForm::YearAndMonth, &DateReading::asMonth);
  return chosen;
}
} // namespace bfast
