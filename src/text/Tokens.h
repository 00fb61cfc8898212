#pragma once

#include "text/Text.h"

#include <vector>

namespace bfast
{
inline bool IsPlausibleYear(double year)
{
  return year >= 1900 && year < 2200;
}

/** A token is a run of digits or of letters, with what separates it from the run before. */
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
  bool IsAttached() const { return !text.empty() && separator.empty(); }
  bool IsAnyOf(std::initializer_list<std::string_view> words) const;
};

/** This holds a text's tokens, in lower case. Beyond both ends it gives an empty token. */
class Tokens
{
public:
  explicit Tokens(std::string_view text);

  int Count() const { return static_cast<int>(m_Tokens.size()); }
  const Token& operator[](int i) const { return i >= 0 && i < Count() ? m_Tokens[i] : m_Nothing; }

  /** Whether the three tokens from i on are set apart as a date's parts are. */
  bool AreJoined(int i) const;

  /** Empties tokens that have been read as a date, so that they are part of no other. */
  void Use(int first, int count);

private:
  std::vector<Token> m_Tokens;
  Token m_Nothing;
};
} // namespace bfast
