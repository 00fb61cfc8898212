#pragma once

#include "bfast/Time.h"

#include <cmath>
#include <functional>
#include <optional>
#include <variant>

namespace bfast
{
/** A key is a setting as users know it: a name, a help text and a range, bound to the member that holds its value.
 * Applications, metadata and checks all read and write that member through the key, as text. */
class Key
{
public:
  enum class Kind
  {
    Integer,
    Real,
    Flag,
    Choice,
    Text
  };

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
    /** It is the last date in use, which each update has for itself. */
    LastDate = 16,
    /** An update may set it where the state did not. */
    MayBeAdded = 32,
    /** Though it is named after one option of a choice, it is accepted with the others too. */
    WithAnyOption = 64
  };

  /** A value that a preset gives to another key, unless the user gives the key `unlessGiven`. */
  struct Implied
  {
    std::string key, value;
    std::string unlessGiven{};
  };

  struct Option
  {
    std::string name, title;
    std::vector<Implied> implies{};
  };

  using Member =
      std::variant<int*, double*, bool*, std::optional<int>*, std::optional<double>*, std::optional<Moment>*>;

  /** Every constructor takes the member's present value as the default. The member must outlive the key. */
  Key(std::string keyName, Member member, std::string keyTitle, std::string keyHelp);

  /** Makes a choice, whose options are in the order of the enumeration. It takes a plain or a shared pointer. */
  template <class Pointer>
  Key(std::string keyName, Pointer member, std::string keyTitle, std::string keyHelp, const std::vector<Option>& all)
    : Key(
          std::move(keyName), std::move(keyTitle), std::move(keyHelp),
          [=] { return all.at(static_cast<std::size_t>(*member)).name; },
          [=](const Key& key, const std::string& text)
          { *member = static_cast<std::decay_t<decltype(*member)>>(key.IndexOf(text)); })
  {
    kind = Kind::Choice;
    options = all;
  }

  /** Makes a key whose value has a syntax of its own. */
  Key(std::string keyName, std::string keyTitle, std::string keyHelp, std::function<std::string()> write,
      std::function<void(const Key&, const std::string&)> read);

  Key& Is(int moreTraits);
  /** These limit a number, which must then be finite too. `note` follows the limit in messages. */
  Key& AtLeast(double lowest, const std::string& note = {});
  Key& Above(double bound, double highest = INFINITY, const std::string& note = {});
  Key& Within(double lowest, double highest);
  /** Where the user gives that other key, this one takes no value from a result. */
  Key& InsteadOf(const std::string& other);
  /** The first of several keys such as valid.min and valid.max gives the title of their group. */
  Key& OpensGroup(const std::string& groupTitle);

  bool Has(int anyOfTraits) const { return (traits & anyOfTraits) != 0; }
  bool IsPreset() const;
  /** Returns the value, which is empty where the member is not set. */
  std::string Text() const { return m_Write(); }
  /** Throws Error where the text is not of the key's kind. */
  void Set(const std::string& text) const { m_Read(*this, text); }
  /** Throws Error where the value is out of range. */
  void Check() const;
  /** Throws Error where there is no such option. */
  std::size_t IndexOf(const std::string& option) const;

  std::string name, title, help, defaultText;
  Kind kind = Kind::Text;
  std::vector<Option> options;
  int traits = 0;
  std::string alternative, group;

private:
  Key& Limit(double lowest, double highest, const std::string& range);

  std::function<std::string()> m_Write;
  std::function<void(const Key&, const std::string&)> m_Read;
  double m_Lowest = 0, m_Highest = 0;
  std::string m_Range;
};
} // namespace bfast
