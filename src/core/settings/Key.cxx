#include "core/settings/Key.h"

#include "bfast/Dates.h"
#include "bfast/Error.h"
#include "text/Text.h"

#include <algorithm>
#include <array>
#include <climits>

namespace bfast
{
namespace
{
template <class Value>
std::string ToText(const Value& value)
{
  if constexpr (std::is_same_v<Value, Moment>)
    return value.ToString();
  else if constexpr (std::is_same_v<Value, bool>)
    return value ? "true" : "false";
  else
    return FormatNumber(value);
}

template <class Value>
std::string ToText(const std::optional<Value>& value)
{
  return value ? ToText(*value) : "";
}

template <class Value>
Value FromText(const std::string& key, const std::string& text, const Value* /*member*/)
{
  if constexpr (std::is_same_v<Value, Moment>)
    return ParseMoment(text, key);
  else if constexpr (std::is_same_v<Value, bool>)
  {
    if (text != "true" && text != "false")
      Fail(key, " must be true or false, not ", Quote(text), '.');
    return text == "true";
  }
  else
  {
    constexpr bool IsWhole = std::is_integral_v<Value>;
    const std::optional<double> number = ParseNumber(Trim(text));
    if (!number || (IsWhole && (std::abs(*number) > INT_MAX || *number != std::floor(*number))))
      Fail(key, " must be a ", IsWhole ? "whole " : "", "number, not ", Quote(text), '.');
    return static_cast<Value>(*number);
  }
}

template <class Value>
Value FromText(const std::string& key, const std::string& text, const std::optional<Value>* /*member*/)
{
  return FromText(key, text, static_cast<const Value*>(nullptr));
}
} // namespace

Key::Key(std::string keyName, std::string keyTitle, std::string keyHelp, std::function<std::string()> write,
         std::function<void(const Key&, const std::string&)> read)
  : name(std::move(keyName)), title(std::move(keyTitle)), help(std::move(keyHelp)), defaultText(write()),
    m_Write(std::move(write)), m_Read(std::move(read))
{
}

Key::Key(std::string keyName, Member member, std::string keyTitle, std::string keyHelp)
  : Key(
        std::move(keyName), std::move(keyTitle), std::move(keyHelp),
        [=] { return std::visit([](const auto* value) { return ToText(*value); }, member); },
        [=](const Key& key, const std::string& text)
        { std::visit([&](auto* value) { *value = FromText(key.name, text, value); }, member); })
{
  constexpr std::array KindOfMember{Kind::Integer, Kind::Real, Kind::Flag, Kind::Integer, Kind::Real, Kind::Text};
  kind = KindOfMember.at(member.index());
}

Key& Key::Is(int moreTraits)
{
  traits |= moreTraits;
  return *this;
}

Key& Key::Limit(double lowest, double highest, const std::string& range)
{
  m_Lowest = lowest;
  m_Highest = highest;
  m_Range = range;
  help += " It must be " + range + '.';
  return *this;
}

Key& Key::AtLeast(double lowest, const std::string& note)
{
  return Limit(lowest, INFINITY, (lowest == 0 ? "0 or more" : Concatenate("at least ", lowest)) + note);
}

Key& Key::Above(double bound, double highest, const std::string& note)
{
  return Limit(std::nextafter(bound, INFINITY), highest,
               Concatenate("above ", bound, std::isinf(highest) ? "" : Concatenate(" and at most ", highest), note));
}

Key& Key::Within(double lowest, double highest)
{
  return Limit(lowest, highest, Concatenate("from ", lowest, " to ", highest));
}

Key& Key::InsteadOf(const std::string& other)
{
  alternative = other;
  return *this;
}

Key& Key::OpensGroup(const std::string& groupTitle)
{
  group = groupTitle;
  return *this;
}

bool Key::IsPreset() const
{
  return std::any_of(options.begin(), options.end(), [](const Option& option) { return !option.implies.empty(); });
}

void Key::Check() const
{
  if (m_Range.empty() || Text().empty())
    return;
  const double value = ParseNumber(Text()).value_or(NAN);
  if (!std::isfinite(value) || value < m_Lowest || value > m_Highest)
    Fail(name, " must be ", m_Range, ", not ", Text(), '.');
}

std::size_t Key::IndexOf(const std::string& option) const
{
  std::vector<std::string> names;
  for (const Option& known : options)
  {
    if (known.name == option)
      return names.size();
    names.push_back(known.name);
  }
  Fail(name, " must be one of ", Join(names, ", "), ", not ", Quote(option), '.');
}
} // namespace bfast
