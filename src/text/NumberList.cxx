#include "text/NumberList.h"

#include "bfast/Error.h"
#include "text/Decoding.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace bfast
{
namespace
{
/** Reads a number with that decimal mark. The other mark, a space or an apostrophe may stand between its thousands. */
std::optional<double> ReadWithMark(std::string text, char mark, Thousands thousands)
{
  const std::string separators{mark == '.' ? ',' : '.', ' ', '\''};
  const std::size_t first = text.find_first_not_of("+-");
  std::size_t end = std::min(text.size(), text.find(mark));
  const bool isGrouped = text.find_first_of(separators) != std::string::npos;
  while (end > 4 && separators.find(text[end - 4]) != std::string::npos)
    text.erase(end -= 4, 1);
  if (isGrouped && (thousands == Thousands::Impossible || text.find_first_of(separators) != std::string::npos ||
                    end <= first || end > first + 3 || text[first] == '0'))
    return std::nullopt;
  std::replace(text.begin(), text.end(), mark, '.');
  const std::optional<double> number = ParseNumber(text);
  return number && std::isfinite(*number) ? number : std::nullopt;
}

std::string Tidy(std::string_view text)
{
  return std::string(Trim(DecodeText(std::string(text))));
}
} // namespace

bool MeansMissing(std::string_view text)
{
  static const std::set<std::string> words{"", "-", "--", "na", "n/a", "#n/a", "<na>", "nan", "null", "none"};
  return words.count(Lowercase(Tidy(text))) != 0;
}

bool IsNumeral(std::string_view text)
{
  return ReadWithMark(Tidy(text), '.', Thousands::Possible) || ReadWithMark(Tidy(text), ',', Thousands::Possible);
}

std::vector<double> ReadNumbers(const std::vector<PlacedText>& texts, const std::string& source, Thousands thousands)
{
  std::vector<std::pair<std::optional<double>, std::optional<double>>> readings;
  bool showsPoints = false;
  bool showsCommas = false;
  for (const auto& [text, place] : texts)
  {
    const auto& [withPoint, withComma] =
        readings.emplace_back(ReadWithMark(Tidy(text), '.', thousands), ReadWithMark(Tidy(text), ',', thousands));
    if (!withPoint && !withComma && !MeansMissing(text))
      Fail(source, ", ", place, ": ", Quote(text), " is not a number. Write only digits, a sign and a decimal point.");
    showsPoints = showsPoints || (withPoint && !withComma);
    showsCommas = showsCommas || (withComma && !withPoint);
  }

  std::vector<double> numbers;
  for (std::size_t i = 0; i < texts.size(); ++i)
  {
    const auto& [withPoint, withComma] = readings[i];
    // Unless the column shows otherwise, a point is a decimal point. A comma has no such default.
    const bool hasDefault = thousands != Thousands::Likely && texts[i].text.find(',') == std::string::npos;
    const bool isSettled = showsPoints != showsCommas || (!showsCommas && hasDefault);
    if (withPoint && withComma && *withPoint != *withComma && !isSettled)
      Fail(source, ", ", texts[i].place, ": ", Quote(texts[i].text), " is ambiguous: it may be ", *withPoint, " or ",
           *withComma, ". Write the numbers with a decimal point, and without a mark between thousands.");
    numbers.push_back(showsCommas && withComma ? *withComma : withPoint.value_or(NAN));
  }
  return numbers;
}

MaskValues ParseMaskValues(const std::string& text)
{
  MaskValues values;
  for (const std::string& entry : SplitList(text))
  {
    // A dash in the first place is a sign.
    const std::size_t dash = entry.find('-', 1);
    const std::optional<double> first = ParseNumber(entry.substr(0, dash));
    const std::optional<double> last = dash == std::string::npos ? first : ParseNumber(entry.substr(dash + 1));
    if (!first || !last || !(*first <= *last))
      Fail("maskvalues must list numbers or rising ranges, such as 10,20 or 30-100, not ", Quote(entry), '.');
    values.emplace_back(*first, *last);
  }
  return values;
}
} // namespace bfast
