#include "text/DateText.h"

#include "text/Tokens.h"

#include <algorithm>
#include <cmath>
#include <ctime>
#include <utility>

namespace bfast
{
namespace
{
constexpr std::size_t LongestText = 400;

/** A date that starts at some token, and how many it takes. */
struct Match
{
  DateReading reading;
  int length = 0;
};

std::optional<Moment> IfValid(const Date& date)
{
  return date.IsValid() ? std::optional<Moment>(date) : std::nullopt;
}

DateReading Settled(const std::optional<Date>& date, DateForm form = DateForm::YearFirst)
{
  const std::optional<Moment> moment = date ? IfValid(*date) : std::nullopt;
  return {form, {moment, moment, moment}};
}

/** Land satellites date from 1972. */
int FullYear(const Token& token)
{
  return token.text.size() > 2 ? token.Number() : token.Number() + (token.Number() < 70 ? 2000 : 1900);
}

/** A date in one run of digits: YYYYMMDD with or without a time, YYYYDDD, or an old Landsat id's. */
DateReading ReadCompact(const Token& before, const Token& token)
{
  const bool landsat = before.text.size() >= 2 && before.text[before.text.size() - 2] == 'l' && token.separator.empty();
  if (landsat && token.HasDigits(14, 14) && IsPlausibleYear(token.Number(7)))
    return Settled(Date::FromDayOfYear(token.Number(7), token.Number(11, 3)));
  if (!token.HasDigits(7, 17) || !IsPlausibleYear(token.Number()))
    return {};
  const std::size_t length = token.text.size();
  if (length == 7)
    return Settled(Date::FromDayOfYear(token.Number(), token.Number(4, 3)));
  // AppEEARS writes doy2015049000000.
  if (length == 13 && before.text == "doy")
    return Settled(Date::FromDayOfYear(token.Number(), token.Number(4, 3)));
  if (length != 8 && length != 12 && length != 14 && length != 16 && length != 17)
    return {};
  DateReading reading = Settled(Date{token.Number(), token.Number(4, 2), token.Number(6, 2)});
  // NASA's ocean products run a period's first and last YYYYDDD together. A list settles that, as it does an order.
  if (const int years = length == 14 ? token.Number(7) - token.Number() : -1;
      (years == 0 || years == 1) && Date::FromDayOfYear(token.Number(7), token.Number(11, 3)))
    if (const std::optional<Date> first = Date::FromDayOfYear(token.Number(), token.Number(4, 3)))
      reading.byOrder[1] = *first;
  return reading;
}

Match ReadYearFirst(const Tokens& tokens, int i)
{
  if (DateReading compact = ReadCompact(tokens[i - 1], tokens[i]))
    return {compact, 1};
  if (!tokens[i].IsYear())
    return {};
  if (tokens[i + 1].text == "m" && tokens[i + 2].IsShort() && tokens[i + 3].text == "d" &&
      tokens[i + 4].HasDigits(2, 2))
    return {Settled(Date{tokens[i].Number(), tokens[i + 2].Number(), tokens[i + 4].Number()}), 5};
  if (!tokens[i + 1].IsShort() || !tokens[i + 2].IsShort() || !tokens.AreJoined(i))
    return {};
  const bool endsDate = tokens[i - 1].IsShort() && tokens[i - 2].IsShort() && tokens.AreJoined(i - 2);
  // What follows the year of 07-03-2021 10.04 is a time.
  if (endsDate && tokens[i].separator != tokens[i + 1].separator)
    return {};
  // 07-03-2021-10-04 holds two dates. Earth Engine's 1_2_2015_01_01 holds one.
  const bool twoWays = endsDate && tokens[i - 2].HasDigits(2, 2) && tokens[i - 1].HasDigits(2, 2);
  return {Settled(twoWays ? std::nullopt
                          : std::optional(Date{tokens[i].Number(), tokens[i + 1].Number(), tokens[i + 2].Number()})),
          3};
}

DateReading ReadMonthName(const Tokens& tokens)
{
  for (int i = 0; i < tokens.Count(); ++i)
  {
    const int month = MonthOfName(tokens[i].text);
    if (month == 0)
      continue;
    const auto on = [&](int year, int day) { return Settled(Date{year, month, day}, DateForm::MonthName); };
    const Token& before = tokens[i - 1];
    const Token& after = tokens[i + 1];
    if (before.IsYear())
      return on(before.Number(), after.IsShort() ? after.Number() : 1);
    if (after.IsYear())
      return on(after.Number(), before.IsShort() ? before.Number() : 1);
    if (before.IsShort() && after.HasDigits(2, 2) && before.separator != ":" && after.separator == "-" &&
        !tokens[i + 2].IsYear())
      return on(FullYear(after), before.Number());
    // The year follows at once, or after the time, as the date command writes it.
    for (int later = i + 2; after.IsShort() && later < tokens.Count(); ++later)
      if (tokens[later].IsYear())
        return on(tokens[later].Number(), after.Number());
  }
  return {};
}

Match ReadYearLast(const Tokens& tokens, int i)
{
  const Token& last = tokens[i + 2];
  // Inside a name, three short numbers are seldom a date.
  const bool shortYear = i == 0 && last.HasDigits(2, 2) && last.separator != " " && last.separator != "_";
  const bool isVersion = tokens[i - 1].text == "v" && tokens[i].IsAttached();
  if (!tokens[i].IsShort() || !tokens[i + 1].IsShort() || !tokens.AreJoined(i) || !(last.IsYear() || shortYear) ||
      isVersion)
    return {};
  const int first = tokens[i].Number();
  const int second = tokens[i + 1].Number();
  const bool mayLeadWithYear = shortYear && tokens[i].HasDigits(2, 2);
  return {{DateForm::YearLast,
           {IfValid({FullYear(last), second, first}), IfValid({FullYear(last), first, second}),
            mayLeadWithYear ? IfValid({FullYear(tokens[i]), second, last.Number()}) : std::nullopt}},
          3};
}

bool FollowsAsPart(const Token& token)
{
  return token.separator.size() == 1 && token.separator.find_first_of("-/._") == 0;
}

Match ReadYearAndDay(const Tokens& tokens, int i)
{
  const auto on = [&](int year, int day, int length) -> Match {
    return {Settled(Date::FromDayOfYear(tokens[year].Number(), tokens[day].Number()), DateForm::YearAndDay), length};
  };
  if (tokens[i].text == "doy" && tokens[i + 1].HasDigits(1, 3) && tokens[i + 2].IsYear())
    return on(i + 2, i + 1, 3);
  if (!tokens[i].IsYear())
    return {};
  if (tokens[i + 2].HasDigits(tokens[i + 1].text == "d" ? 3 : 1, 3) && tokens[i + 1].IsAnyOf({"doy", "day", "jd", "d"}))
    return on(i, i + 2, 3);
  // Unless dots part the whole name, 2015.049 is a decimal year. And 2015_250m is a year and a pixel size.
  const bool isFraction =
      tokens[i + 1].separator == "." && tokens[i].separator != "." && tokens[i + 2].separator != ".";
  const bool isSize = tokens[i + 2].IsAttached() && tokens[i + 2].text == "m";
  return tokens[i + 1].HasDigits(3, 3) && FollowsAsPart(tokens[i + 1]) && !isFraction && !isSize ? on(i, i + 1, 2)
                                                                                                 : Match{};
}

/** Whether what follows a month is a mistyped day or a part of the month, which must not pass for its first day. */
bool ContinuesMonth(const Tokens& tokens, int next)
{
  const Token& token = tokens[next];
  if (token.HasDigits(1, 3))
    return token.text.size() < 3 || !tokens[next + 1].IsAttached();
  const bool isLast = next + 1 == tokens.Count() || tokens[next + 1].separator == ".";
  const bool numbersPart = token.IsAnyOf({"d", "dk", "dek", "dekad", "p", "pentad", "w", "week", "half"})
                               ? tokens[next + 1].IsShort()
                               : token.text == "h" && tokens[next + 1].HasDigits(1, 1);
  return token.IsAttached() || numbersPart || token.IsAnyOf({"first", "second", "early", "late"}) ||
         (isLast && token.IsAnyOf({"a", "b", "c", "x", "xx", "d", "dd", "na", "nn"}));
}

Match ReadYearAndMonth(const Tokens& tokens, int i)
{
  const auto in = [&](int year, int month, int length) -> Match
  {
    return {Settled(ContinuesMonth(tokens, i + length) ? std::nullopt : std::optional(Date{year, month, 1}),
                    DateForm::YearAndMonth),
            length};
  };
  const bool alone = tokens.Count() == 2;
  const Token& first = tokens[i];
  const Token& second = tokens[i + 1];
  // Earlier years are likelier to be a path and a row.
  if (first.HasDigits(6, 6) && first.Number() >= 1970 && first.Number() < 2100 && first.Number(4) >= 1 &&
      first.Number(4) <= 12)
    return in(first.Number(), first.Number(4), 1);
  if (first.IsYear() && second.IsAnyOf({"m", "month"}) && tokens[i + 2].IsShort())
    return in(first.Number(), tokens[i + 2].Number(), 3);
  if (!FollowsAsPart(second))
    return {};
  if (second.IsYear() && second.separator != "." &&
      (alone ? first.IsShort() : first.HasDigits(2, 2) && FollowsAsPart(first)) && !tokens[i + 2].HasDigits(1, 3))
    return in(second.Number(), first.Number(), 2);
  if (!first.IsYear() || !second.IsShort())
    return {};
  Match match = in(first.Number(), second.Number(), 2);
  // Inside a name, one digit is more often a counter.
  if (!alone && second.text.size() == 1)
    match.reading.asMonth = std::exchange(match.reading.byOrder, {})[0];
  if (const auto day = Date::FromDayOfYear(first.Number(), second.Number());
      day && second.text[0] != '0' && second.separator != ".")
    match.reading.asDayOfYear = *day;
  return match;
}

/** A decimal year, a compact date, or Unix time in seconds or, as Earth Engine has it, milliseconds. */
DateReading ReadNumber(double number)
{
  if (IsPlausibleYear(number))
    return {DateForm::DecimalYear, {Moment(number), Moment(number), Moment(number)}};
  if (!(number >= 1e5 && number < 1e15) || number != std::floor(number))
    return {};
  const Token digits{{}, std::to_string(static_cast<long long>(number))};
  if (DateReading compact = ReadCompact({}, digits))
    return compact;
  if (number < 1e6)
    return ReadYearAndMonth(Tokens(digits.text), 0).reading;
  // From 2030 on, such a number could also be a year, a day and a time.
  const double seconds = number >= 1e11 ? number / 1000 : number;
  if (seconds < 1e8 || seconds >= 1.9e9)
    return {};
  std::tm parts{};
  const auto instant = static_cast<std::time_t>(seconds);
  gmtime_r(&instant, &parts);
  return Settled(Date{parts.tm_year + 1900, parts.tm_mon + 1, parts.tm_mday});
}
} // namespace

int MonthOfName(std::string_view word)
{
  // English, French, German, Spanish, Portuguese, Italian, Dutch.
  constexpr std::array<std::string_view, 12> Names{
      " january janvier januar jnner enero janeiro gennaio januari",
      " february fvrier fevrier februar febrero fevereiro febbraio februari",
      " march mars mrz maerz marzo maro marco maart mrt",
      " april avril abril aprile",
      " may mai mayo maio maggio mei",
      " june juin juni junio junho giugno",
      " july juillet juli julio julho luglio",
      " august aot aout agosto augustus",
      " september septembre septiembre setembro settembre",
      " october octobre oktober octubre outubro ottobre",
      " november novembre noviembre novembro",
      " december dcembre decembre dezember diciembre dezembro dicembre"};
  if (word == "dc" || word == "fv")
    return word == "dc" ? 12 : 2;
  if (word.size() < 3 || IsDigit(word[0]))
    return 0;
  const std::string start = " " + std::string(word);
  const auto begins = [&](std::string_view names) { return names.find(start) != std::string_view::npos; };
  if (std::count_if(Names.begin(), Names.end(), begins) != 1)
    return 0;
  return 1 + static_cast<int>(std::find_if(Names.begin(), Names.end(), begins) - Names.begin());
}

bool DateReading::IsSettled() const
{
  return byOrder[0] && std::all_of(byOrder.begin(), byOrder.end(),
                                   [&](auto& other) { return other && other->Coincides(*byOrder[0]); });
}

bool DateReading::Allows(const Moment& moment) const
{
  return std::any_of(byOrder.begin(), byOrder.end(), [&](auto& own) { return own && own->Day() == moment.Day(); });
}

std::optional<Moment> DateReading::AnyMoment() const
{
  return byOrder[0] ? byOrder[0] : byOrder[1] ? byOrder[1] : byOrder[2];
}

std::vector<DateReading> FindDatesIn(std::string_view text)
{
  text = Trim(text);
  if (text.size() < 4 || text.size() > LongestText)
    return {};
  // R puts an X before a name that starts with a digit.
  std::string number(text.size() == 5 && text[0] == 'X' ? text.substr(1) : text);
  std::replace(number.begin(), number.end(), ',', '.');
  if (const std::optional<double> value = ParseNumber(number); value && *value < 1e15)
  {
    const DateReading reading = ReadNumber(*value);
    return reading ? std::vector{reading} : std::vector<DateReading>();
  }

  Tokens tokens(text);
  std::vector<DateReading> dates;
  const auto find = [&](Match (*read)(const Tokens&, int))
  {
    for (int i = 0; i < tokens.Count(); ++i)
      if (const Match match = read(tokens, i); match.reading)
      {
        dates.push_back(match.reading);
        tokens.Use(i, match.length);
      }
  };
  find(ReadYearFirst);
  if (const DateReading named = dates.empty() ? ReadMonthName(tokens) : DateReading())
    return {named};
  find(ReadYearLast);
  if (const bool cutShort = text.back() == '-' || text.back() == '/' || text.back() == '?'; !cutShort)
  {
    find(ReadYearAndDay);
    find(ReadYearAndMonth);
  }
  return dates;
}

DateReading ReadDate(std::string_view text)
{
  const std::vector<DateReading> dates = FindDatesIn(text);
  return dates.empty() ? DateReading() : dates[0];
}
} // namespace bfast
