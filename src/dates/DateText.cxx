#include "dates/DateText.h"

#include "core/Text.h"

#include <cpl_time.h>

#include <algorithm>
#include <cmath>
#include <ctime>

namespace bfast
{
namespace
{
using Kind = DateReading::Kind;
constexpr std::size_t LongestText = 400;

bool IsPlausibleYear(double year)
{
  return year >= 1900 && year < 2200;
}

/** A run of digits or of letters, with what separates it from the run before. */
struct Token
{
  std::string_view separator;
  std::string text;

  bool HasDigits(std::size_t least, std::size_t most) const
  {
    return text.size() >= least && text.size() <= most && IsDigit(text[0]);
  }

  int Number(std::size_t from = 0, std::size_t length = 4) const { return std::stoi(text.substr(from, length)); }
  bool IsYear() const { return HasDigits(4, 4) && IsPlausibleYear(Number()); }
  bool IsShort() const { return HasDigits(1, 2); }
};

/** Reads as an empty token beyond both ends. */
class Tokens
{
public:
  explicit Tokens(std::string_view text)
  {
    for (std::size_t at = 0, previousEnd = 0; at < text.size();)
    {
      if (!IsDigit(text[at]) && !IsLetter(text[at]))
      {
        ++at;
        continue;
      }
      Token token{text.substr(previousEnd, at - previousEnd), {}};
      const bool digits = IsDigit(text[at]);
      // Accented letters are dropped, which reads month names alike in every encoding.
      for (; at < text.size() && (digits ? IsDigit(text[at]) : IsLetter(text[at]) || (text[at] & 0x80) != 0); ++at)
        if ((text[at] & 0x80) == 0)
          token.text += text[at];
      token.text = Lowercase(token.text);
      previousEnd = at;
      constexpr std::array Fillers{"st", "nd", "rd", "th", "er", "de", "of"};
      if (std::find(Fillers.begin(), Fillers.end(), token.text) == Fillers.end())
        m_Tokens.push_back(std::move(token));
    }
  }

  int Count() const { return static_cast<int>(m_Tokens.size()); }
  const Token& operator[](int i) const { return i >= 0 && i < Count() ? m_Tokens[i] : m_Nothing; }

  /** Whether the three tokens from i on are set apart as a date's parts are. */
  bool AreJoined(int i) const
  {
    constexpr std::array<std::string_view, 7> Separators{"-", "/", ".", "_", " ", ". ", " / "};
    const std::string_view separator = (*this)[i + 1].separator;
    const bool known = std::find(Separators.begin(), Separators.end(), separator) != Separators.end();
    return (known || (separator == ":" && (*this)[i].IsYear())) && (*this)[i + 2].separator == separator;
  }

private:
  std::vector<Token> m_Tokens;
  Token m_Nothing;
};

std::optional<Moment> IfValid(const Date& date)
{
  return date.IsValid() ? std::optional<Moment>(date) : std::nullopt;
}

DateReading Settled(const std::optional<Date>& date)
{
  const std::optional<Moment> moment = date ? IfValid(*date) : std::nullopt;
  return {Kind::Calendar, {moment, moment, moment}};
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
  if (length == 8 || length == 12 || length == 14 || length == 17)
    return Settled(Date{token.Number(), token.Number(4, 2), token.Number(6, 2)});
  return {};
}

DateReading ReadYearFirst(const Tokens& tokens)
{
  for (int i = 0; i < tokens.Count(); ++i)
  {
    if (DateReading compact = ReadCompact(tokens[i - 1], tokens[i]))
      return compact;
    if (!tokens[i].IsYear() || !tokens[i + 1].IsShort() || !tokens[i + 2].IsShort() || !tokens.AreJoined(i))
      continue;
    // 07-03-2021-10-04 holds two dates. Earth Engine's 1_2_2015_01_01 holds one.
    const bool twoWays = tokens[i - 2].HasDigits(2, 2) && tokens[i - 1].HasDigits(2, 2) && tokens.AreJoined(i - 2) &&
                         tokens[i].separator == tokens[i + 1].separator;
    if (twoWays)
      return Settled(std::nullopt);
    const bool isTime = tokens[i - 1].IsShort() && tokens[i - 2].IsShort() && tokens.AreJoined(i - 2) &&
                        tokens[i].separator != tokens[i + 1].separator;
    if (!isTime)
      return Settled(Date{tokens[i].Number(), tokens[i + 1].Number(), tokens[i + 2].Number()});
  }
  return {};
}

DateReading ReadMonthName(const Tokens& tokens)
{
  for (int i = 0; i < tokens.Count(); ++i)
  {
    const int month = MonthOfName(tokens[i].text);
    if (month == 0)
      continue;
    const Token& before = tokens[i - 1];
    const Token& after = tokens[i + 1];
    if (before.IsYear())
      return Settled(Date{before.Number(), month, after.IsShort() ? after.Number() : 1});
    if (after.IsYear())
      return Settled(Date{after.Number(), month, before.IsShort() ? before.Number() : 1});
    if (before.IsShort() && after.HasDigits(2, 2) && before.separator != ":" && after.separator == "-" &&
        !tokens[i + 2].IsYear())
      return Settled(Date{FullYear(after), month, before.Number()});
    // The year follows at once, or after the time, as the date command writes it.
    for (int later = i + 2; after.IsShort() && later < tokens.Count(); ++later)
      if (tokens[later].IsYear())
        return Settled(Date{tokens[later].Number(), month, after.Number()});
  }
  return {};
}

DateReading ReadYearLast(const Tokens& tokens)
{
  for (int i = 0; i < tokens.Count(); ++i)
  {
    const Token& last = tokens[i + 2];
    // Inside a name, three short numbers are seldom a date.
    const bool shortYear = i == 0 && last.HasDigits(2, 2) && last.separator != " " && last.separator != "_";
    if (!tokens[i].IsShort() || !tokens[i + 1].IsShort() || !tokens.AreJoined(i) || !(last.IsYear() || shortYear))
      continue;
    const int first = tokens[i].Number();
    const int second = tokens[i + 1].Number();
    const bool mayLeadWithYear = shortYear && tokens[i].HasDigits(2, 2);
    return {Kind::Calendar,
            {IfValid({FullYear(last), second, first}), IfValid({FullYear(last), first, second}),
             mayLeadWithYear ? IfValid({FullYear(tokens[i]), second, last.Number()}) : std::nullopt}};
  }
  return {};
}

/** A month, or ISO's year and day of the year. */
DateReading ReadTwoParts(const Tokens& tokens)
{
  const bool alone = tokens.Count() == 2;
  for (int i = 0; i < tokens.Count(); ++i)
  {
    const Token& next = tokens[i + 1];
    if (next.separator.size() != 1 || next.separator.find_first_of("-/._") != 0)
      continue;
    if (alone && tokens[i].IsShort() && next.IsYear() && next.separator != ".")
      return Settled(Date{next.Number(), tokens[i].Number(), 1});
    if (!tokens[i].IsYear())
      continue;
    if (alone && next.HasDigits(3, 3) && next.separator == "-")
      return Settled(Date::FromDayOfYear(tokens[i].Number(), next.Number()));
    if (next.HasDigits(alone ? 1 : 2, 2))
    {
      // What follows may be a mistyped day, which must not pass for the first of the month.
      const bool continues = tokens[i + 2].HasDigits(1, LongestText) ||
                             (!tokens[i + 2].text.empty() && tokens[i + 2].separator.empty()) ||
                             (tokens[i + 2].text.size() <= 2 && tokens[i + 2].separator == next.separator);
      return Settled(continues ? std::nullopt : std::optional(Date{tokens[i].Number(), next.Number(), 1}));
    }
  }
  return {};
}

/** A decimal year, a compact date, or Unix time in seconds or, as Earth Engine has it, milliseconds. */
DateReading ReadNumber(double number)
{
  if (IsPlausibleYear(number))
    return {Kind::DecimalYear, {Moment(number), Moment(number), Moment(number)}};
  if (!(number >= 1e6 && number < 1e15) || number != std::floor(number))
    return {};
  const Token digits{{}, std::to_string(static_cast<long long>(number))};
  if (DateReading compact = ReadCompact({}, digits))
    return compact;
  // From 2030 on, such a number could also be a year, a day and a time.
  const double seconds = number >= 1e11 ? number / 1000 : number;
  if (seconds < 1e8 || seconds >= 1.9e9)
    return {};
  std::tm parts{};
  CPLUnixTimeToYMDHMS(static_cast<GIntBig>(seconds), &parts);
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

DateReading ReadDate(std::string_view text)
{
  text = Trim(text);
  if (text.size() < 4 || text.size() > LongestText)
    return {};
  // R puts an X before a name that starts with a digit.
  std::string number(text.size() == 5 && text[0] == 'X' ? text.substr(1) : text);
  std::replace(number.begin(), number.end(), ',', '.');
  if (const std::optional<double> value = ParseNumber(number))
    return ReadNumber(*value);

  const Tokens tokens(text);
  for (const auto read : {ReadYearFirst, ReadMonthName, ReadYearLast})
    if (DateReading reading = read(tokens))
      return reading;
  const bool cutShort = text.back() == '-' || text.back() == '/' || text.back() == '?';
  return cutShort ? DateReading{} : ReadTwoParts(tokens);
}
} // namespace bfast
