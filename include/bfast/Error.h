#pragma once

#include <locale>
#include <sstream>
#include <stdexcept>
#include <string>

namespace bfast
{
/** An error is a fault in the settings, the input or the machine. Its message names the cause for users. */
class Error : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};

/** Joins text and numbers, whatever the locale. */
template <class... Parts>
std::string Concatenate(const Parts&... parts)
{
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.precision(10);
  (text << ... << parts);
  return text.str();
}

template <class... Parts>
[[noreturn]] void Fail(const Parts&... parts)
{
  throw Error(Concatenate(parts...));
}
} // namespace bfast
