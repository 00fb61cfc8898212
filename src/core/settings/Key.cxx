#include "core/settings/Key.h"

#include "bfast/Dates.h"
#include "bfast/Error.h"
#include "text/Text.h"

#include <algorithm>
#include <array>
#include <climits>
#include <cmath>

namespace bfast
{
namespace
{
template <class Value>
std::string ToText(const std::optional<Value>& value)
{
  if (!value)
    return {};
  if constexpr (std::is_same_v<Value, Moment>)
    return value->ToString();
  else if constexpr (std::is_same_v<Value, bool>)
    return *value ? "true" : "false";
  else
    return FormatNumber(*value);
}

template <class Value>
Value FromText(const std::string& key, const std::string& text, const std::optional<Value>& /*earlier*/)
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
} // namespace

Binding
Bind(std::variant<int*, double*, bool*, std::optional<int>*, std::optional<double>*, std::optional<Moment>*> member)
{
  using Kind = Binding::Kind;
  constexpr std::array KindOfMember{Kind::Integer, Kind::Real, Kind::Flag, Kind::Integer, Kind::Real, Kind::Text};
  const auto get = [=] { return std::visit([](const auto* value) { return ToText(std::optional(*value)); }, member); };
  const auto set = [=](const std::string& key, const std::string& text)
  { std::visit([&](auto* value) { *value = FromText(key, text, std::optional(*value)); }, member); };
  return {get, set, KindOfMember.at(member.index())};
}

bool Key::IsPreset() const
{
  return std::any_of(binding.options.begin(), binding.options.end(),
                     [](const auto& option) { return !option.implies.empty(); });
}

void Key::Check() const
{
  if (range.text.empty() || Text().empty())
    return;
  const double value = ParseNumber(Text()).value_or(NAN);
  if (!std::isfinite(value) || value < range.lowest || value > range.highest)
    Fail(name, " must be ", range.text, ", not ", Text(), '.');
}

std::size_t FindOption(const std::vector<Binding::Option>& options, const std::string& key, const std::string& name)
{
  std::vector<std::string> names;
  for (const Binding::Option& known : options)
  {
    if (known.name == name)
      return names.size();
    names.push_back(known.name);
  }
  Fail(key, " must be one of ", Join(names, ", "), ", not ", Quote(name), '.');
}
} // namespace bfast
