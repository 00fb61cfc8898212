#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace bfast::maps
{
/** This lists names that people have typed, of classes or of strata. Different spellings of one count as the same. */
class NameList
{
public:
  /** Returns what all spellings share. It ignores letter case, stray spaces and quotes, and the form of a whole number,
   * so 2019,0 is 2019. */
  static std::string KeyOf(const std::string& spelling);

  void Add(const std::string& spelling);
  std::size_t Size() const { return m_Spellings.size(); }

  /** Returns each name in its most frequent spelling. Whole numbers ascend, and words follow them alphabetically. */
  std::vector<std::string> Names() const;
  /** Returns the place among those names. It changes when others are added. */
  std::optional<std::size_t> Find(const std::string& spelling) const;

private:
  /** Names are sorted by this: their number, and then their key. A word has infinity as its number, and so comes last.
   */
  using Rank = std::pair<double, std::string>;
  static Rank RankOf(const std::string& spelling);

  std::map<Rank, std::map<std::string, int>> m_Spellings;
};
} // namespace bfast::maps
