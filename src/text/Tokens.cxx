#include "text/Tokens.h"

#include <algorithm>
#include <array>

namespace bfast
{
bool Token::IsAnyOf(std::initializer_list<std::string_view> words) const
{
  return std::find(words.begin(), words.end(), text) != words.end();
}

Tokens::Tokens(std::string_view text)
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
    if (!token.IsAnyOf({"st", "nd", "rd", "th", "er", "de", "of"}))
      m_Tokens.push_back(std::move(token));
  }
}

bool Tokens::AreJoined(int i) const
{
  constexpr std::array<std::string_view, 7> Separators{"-", "/", ".", "_", " ", ". ", " / "};
  const std::string_view separator = (*this)[i + 1].separator;
  const bool known = std::find(Separators.begin(), Separators.end(), separator) != Separators.end();
  return (known || (separator == ":" && (*this)[i].IsYear())) && (*this)[i + 2].separator == separator;
}

void Tokens::Use(int first, int count)
{
  for (int i = first; i < std::min(Count(), first + count); ++i)
    m_Tokens[i].text.clear();
}
} // namespace bfast
