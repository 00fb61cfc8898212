#pragma once

#include "bfast/Time.h"

#include <functional>
#include <optional>
#include <variant>

namespace bfast
{
/** A binding reads and writes one member of the settings as text. The member must outlive it. */
struct Binding
{
  enum class Kind
  {
    Integer,
    Real,
    Flag,
    Choice,
    Text
  };

  /** A preset gives this value to another key, unless the user gives the key `unlessGiven`. */
  struct Implied
  {
    std::string key, value, unlessGiven{};
  };

  struct Option
  {
    std::string name, title;
    std::vector<Implied> implies{};
  };

  /** The text is empty where the member is not set. */
  std::function<std::string()> get;
  /** It throws Error, with the key's name, where the text is not of the member's kind. */
  std::function<void(const std::string& key, const std::string& text)> set;
  Kind kind = Kind::Text;
  std::vector<Option> options{};
};

Binding
Bind(std::variant<int*, double*, bool*, std::optional<int>*, std::optional<double>*, std::optional<Moment>*> member);

std::size_t FindOption(const std::vector<Binding::Option>& options, const std::string& key, const std::string& name);

/** Binds an enumeration, through a plain or a shared pointer, to options in the order of its enumerators. The first
 * must be the default. */
template <class Pointer>
Binding Bind(Pointer member, const std::vector<Binding::Option>& options)
{
  const auto set = [=](const std::string& key, const std::string& text)
  { *member = static_cast<std::decay_t<decltype(*member)>>(FindOption(options, key, text)); };
  return {[=] { return options.at(static_cast<std::size_t>(*member)).name; }, set, Binding::Kind::Choice, options};
}

/** A number with a range must be finite and within these limits, which the text describes for users. */
struct Range
{
  double lowest = 0, highest = 0;
  std::string text{};
};

/** A key is a setting as users know it: a name, a help text and a range, bound to the member that holds its value.
 * Applications, metadata and checks all reach that member through the key. */
struct Key
{
  enum Trait
  {
    /** Forms fold the key away. */
    Advanced = 1,
    /** Results record even its default. Never give this to a new key: stored states lack it, and would be refused. */
    AlwaysRecorded = 2,
    /** It means the same to every method. */
    Shared = 4,
    /** It shapes the bands of a map, and means nothing for the plot of one pixel. */
    OfMaps = 8,
    /** It is one way to set the start. Where the user gives one, the others take no value from a result. */
    Start = 16,
    /** It is the last date in use, which each update has for itself. */
    LastDate = 32,
    /** An update may set it where the state did not. */
    MayBeAdded = 64,
    /** Though it is named after one option of a choice, it is accepted with the others too. */
    WithAnyOption = 128,
    /** Its value is a list, whose entries may come as separate words. */
    List = 256
  };

  bool Has(int anyOfTraits) const { return (traits & anyOfTraits) != 0; }
  bool IsPreset() const;
  std::string Text() const { return binding.get(); }
  void Set(const std::string& text) const { binding.set(name, text); }
  void Check() const;

  std::string name;
  Binding binding;
  std::string title, help;
  int traits = 0;
  Range range{};
  /** The member's value when the key is made is the default. */
  std::string defaultText = Text();
};
} // namespace bfast
