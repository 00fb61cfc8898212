#include "bfast/Dates.h"
#include "bfast/Error.h"
#include "text/DateText.h"
#include "text/Decoding.h"
#include "text/Text.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace bfast
{
namespace
{
/** Whether a text, or a cell of a table's row, could be a date that has lost its format. */
bool HoldsDayCount(std::string_view text)
{
  const std::size_t end = std::min(text.find_first_of(",;\t"), text.size());
  const double number = ParseNumber(Trim(text.substr(0, end))).value_or(0);
  constexpr std::size_t LongestRow = 1000;
  return (number >= 1e4 && number < 1e5) || (end < text.size() && HoldsDayCount(text.substr(end + 1, LongestRow)));
}

[[noreturn]] void FailUnreadable(const PlacedText& entry, const std::string& source)
{
  Fail(source, entry.place.empty() ? "" : ", ", entry.place, ": cannot read a date in ", Quote(entry.text), ". ",
       HoldsDayCount(entry.text) ? "A count of days is ambiguous: spreadsheets and R start from different dates. " : "",
       "Write it as YYYY-MM-DD.");
}

/** 2016.01 to 2016.12 are good decimal years, but much likelier to be months. */
void RefuseDottedMonths(const std::vector<PlacedText>& texts, const std::string& source)
{
  const auto couldBeMonth = [](const PlacedText& entry)
  {
    const std::string_view text = Trim(entry.text);
    const double month =
        text.size() > 5 && text.size() <= 7 && text[4] == '.' ? ParseNumber(text.substr(5)).value_or(0) : 0;
    return month >= 1 && month <= 12 && ParseNumber(text);
  };
  const auto isPadded = [](const PlacedText& entry) { return Trim(entry.text).size() == 7; };
  if (texts.size() > 1 && std::all_of(texts.begin(), texts.end(), couldBeMonth) &&
      std::any_of(texts.begin(), texts.end(), isPadded))
    Fail(source, ", ", texts[0].place, ": ", Quote(texts[0].text),
         " is ambiguous: it may be a month or a decimal year. Write months as YYYY-MM, or give more decimals.");
}
} // namespace

std::vector<PlacedText> PlaceInBands(const std::vector<std::string>& labels)
{
  std::vector<PlacedText> placed(labels.size());
  for (std::size_t i = 0; i < labels.size(); ++i)
    placed[i] = {DecodeText(labels[i]), "band " + std::to_string(i + 1)};
  return placed;
}

bool HoldsDates(const std::vector<DateReading>& labels)
{
  return !labels.empty() &&
         (labels[0] || std::any_of(labels.begin(), labels.end(), [](auto& label) { return label.IsCalendar(); }));
}

std::vector<Moment> ReadDates(const std::vector<PlacedText>& texts, const std::string& source)
{
  RefuseDottedMonths(texts, source);
  const std::vector<DateReading> readings = ChooseAcquisitions(texts);
  std::vector<std::size_t> orders{0, 1, 2};
  for (std::size_t i = 0; i < texts.size(); ++i)
  {
    const PlacedText& entry = texts[i];
    const auto& byOrder = readings[i].byOrder;
    if (!readings[i].AnyMoment())
      FailUnreadable(entry, source);
    orders.erase(std::remove_if(orders.begin(), orders.end(), [&](std::size_t order) { return !byOrder.at(order); }),
                 orders.end());
    if (orders.empty())
      Fail(source, ", ", entry.place, ": ", Quote(entry.text),
           " has day and month in another order than the dates before it. Write them all as YYYY-MM-DD.");
  }

  std::vector<Moment> moments;
  for (std::size_t i = 0; i < texts.size(); ++i)
  {
    const Moment& moment = moments.emplace_back(*readings[i].byOrder.at(orders[0]));
    for (const std::size_t order : orders)
      if (const Moment& other = *readings[i].byOrder.at(order); !other.Coincides(moment))
        Fail(source, texts[i].place.empty() ? "" : ", ", texts[i].place, ": ", Quote(texts[i].text),
             " is ambiguous: it may be ", moment.ToString(), " or ", other.ToString(), ". Write it as YYYY-MM-DD.");
  }
  return moments;
}

void RefusePeriodNumbers(const std::vector<PlacedText>& texts, const std::vector<Moment>& moments,
                         const std::string& source)
{
  std::set<std::pair<int, int>> days;
  int lastOfMonth = 0;
  int lastOfYear = 0;
  for (const Moment& moment : moments)
  {
    days.emplace(moment.Day().year, moment.Day().DayOfYear());
    lastOfMonth = std::max(lastOfMonth, moment.Day().day);
    lastOfYear = std::max(lastOfYear, moment.Day().DayOfYear());
  }
  // No satellite passes on consecutive days, and then never in the rest of each month or year.
  const auto followsAnother = [&](const auto& day) { return days.count({day.first, day.second - 1}) != 0; };
  if (days.size() < 8 ||
      3 * static_cast<std::size_t>(std::count_if(days.begin(), days.end(), followsAnother)) < days.size())
    return;
  constexpr int PentadsAMonth = 6;
  constexpr int PentadsAYear = 73;
  const bool inYears = days.begin()->first != days.rbegin()->first && lastOfYear <= PentadsAYear;
  // Some programs name bands after their file, and count on: ndvi_2015_1, ndvi_2015_2.
  const bool isCounter = static_cast<int>(days.size()) == lastOfYear && lastOfYear < 365 &&
                         ReadDate(texts.back().text).form == DateForm::YearAndDay;
  if (lastOfMonth <= PentadsAMonth || inYears || isCounter)
    Fail(source, ", ", texts[1].place, ": ", Quote(texts[1].text), " would be ", moments[1].ToString(),
         ", but all the dates would fall on the first ", lastOfMonth <= PentadsAMonth ? lastOfMonth : lastOfYear,
         " days of a ", lastOfMonth <= PentadsAMonth ? "month" : "year",
         ". So these names seem to count half-months, dekads or other periods, not days.");
}

Moment ParseMoment(const std::string& text, const std::string& key)
{
  const std::string plain = DecodeText(text);
  // A regular series may count its years from 1.
  if (const std::optional<double> year = ParseNumber(Trim(plain)); year && std::abs(*year) < 1e4)
    return Moment(*year);
  return ReadDates({{plain, ""}}, key)[0];
}
} // namespace bfast
