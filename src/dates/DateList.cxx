#include "bfast/Dates.h"
#include "bfast/Error.h"
#include "core/Text.h"
#include "dates/DateText.h"
#include "dates/Decoding.h"

#include <algorithm>
#include <cmath>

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

std::vector<Moment> ReadDates(const std::vector<PlacedText>& texts, const std::string& source)
{
  RefuseDottedMonths(texts, source);
  std::vector<DateReading> readings;
  std::vector<std::size_t> orders{0, 1, 2};
  for (const PlacedText& entry : texts)
  {
    const auto& byOrder = readings.emplace_back(ReadDate(entry.text)).byOrder;
    if (!byOrder[0] && !byOrder[1] && !byOrder[2])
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

Moment ParseMoment(const std::string& text, const std::string& key)
{
  const std::string plain = DecodeText(text);
  // A regular series may count its years from 1.
  if (const std::optional<double> year = ParseNumber(Trim(plain)); year && std::abs(*year) < 1e4)
    return Moment(*year);
  return ReadDates({{plain, ""}}, key)[0];
}
} // namespace bfast
