#include "maps/estimate/NameList.h"

#include "text/Decoding.h"
#include "text/Text.h"

#include <algorithm>
#include <cmath>

namespace bfast::maps
{
namespace
{
std::string WithSingleSpaces(const std::string& text)
{
  return Join(SplitWords(text), " ");
}

/** Only zeros may follow the decimal mark, since 1.1 and 1.10 may be two classes of a legend. */
std::optional<double> ReadWholeNumber(const std::string& text)
{
  const std::size_t mark = std::min(text.size(), text.find_first_of(".,"));
  if (text.find_first_not_of("+-0123456789") < mark || text.find_first_not_of('0', mark + 1) != std::string::npos)
    return std::nullopt;
  return mark < 16 ? ParseNumber(text.substr(0, mark)) : std::nullopt;
}

/** A spreadsheet that groups thousands writes the year 2019 as 2,019, as 2.019 or as 2 019. */
std::optional<double> ReadGroupedYear(std::string text)
{
  if (text.size() < 5 || text.find_first_of(",. '") != 1)
    return std::nullopt;
  const std::optional<double> year = ReadWholeNumber(text.erase(1, 1));
  return year >= 1900 && year <= 2100 ? year : std::nullopt;
}
} // namespace

NameList::Rank NameList::RankOf(const std::string& spelling)
{
  const std::string plain = WithSingleSpaces(FoldCase(Trim(DecodeText(spelling))));
  const std::optional<double> whole = ReadWholeNumber(plain);
  const std::optional<double> number = whole ? whole : ReadGroupedYear(plain);
  return number ? Rank{*number, std::to_string(std::llround(*number))} : Rank{INFINITY, plain};
}

std::string NameList::KeyOf(const std::string& spelling)
{
  return RankOf(spelling).second;
}

void NameList::Add(const std::string& spelling)
{
  const Rank rank = RankOf(spelling);
  ++m_Spellings[rank][std::isinf(rank.first) ? WithSingleSpaces(spelling) : rank.second];
}

std::vector<std::string> NameList::Names() const
{
  std::vector<std::string> names;
  for (const auto& [rank, counts] : m_Spellings)
    names.push_back(
        std::max_element(counts.begin(), counts.end(), [](auto& one, auto& other) { return one.second < other.second; })
            ->first);
  return names;
}

std::optional<std::size_t> NameList::Find(const std::string& spelling) const
{
  const auto entry = m_Spellings.find(RankOf(spelling));
  if (entry == m_Spellings.end())
    return std::nullopt;
  return std::distance(m_Spellings.begin(), entry);
}
} // namespace bfast::maps
