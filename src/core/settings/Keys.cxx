#include "core/settings/Keys.h"

#include "bfast/Error.h"
#include "text/Text.h"

#include <algorithm>

namespace bfast
{
namespace
{
/** Returns the choice that the key is named after if another option is chosen there, and else null. */
const Key* ChoiceAgainst(const Keys& keys, const Key& key)
{
  const Key* choice = FindKey(keys, key.name.substr(0, key.name.find('.')));
  const bool isOfOption = choice != nullptr && choice != &key && choice->binding.kind == Binding::Kind::Choice;
  return isOfOption && key.name.rfind(choice->name + '.' + choice->Text() + '.', 0) != 0 ? choice : nullptr;
}

[[noreturn]] void RefuseKeyOfOtherOption(const Keys& keys, const Key& key, const Key& choice)
{
  const std::string rest = key.name.substr(choice.name.size() + 1);
  const std::string option = rest.substr(0, rest.find('.'));
  std::string ways = Concatenate('-', choice.name, ' ', option);
  for (const Key& preset : keys)
    for (const Binding::Option& candidate : preset.binding.options)
      for (const Binding::Implied& implied : candidate.implies)
        if (implied.key == choice.name && implied.value == option)
          ways += Concatenate(" or -", preset.name, ' ', candidate.name);
  Fail(key.name, " applies only with ", ways, '.');
}

/** A preset decides every key that any preset sets, and an empty value stands for the default. A result that was made
 * with the same preset keeps its own values, since its user may have overridden some. */
KeyValues ImplyPresets(const Keys& keys, const KeyValues& given, const Metadata& recorded)
{
  KeyValues values;
  for (const Key& key : keys)
  {
    const std::string chosen = ItemOrEmpty(given, key.name);
    const std::string earlier = ItemOrEmpty(recorded, ItemOfKey(key.name));
    if (chosen.empty() || chosen == (earlier.empty() ? key.defaultText : earlier))
      continue;
    for (const Binding::Option& option : key.binding.options)
      for (const Binding::Implied& implied : option.implies)
        if (option.name == chosen && given.count(implied.unlessGiven) == 0)
          values[implied.key] = implied.value;
        else
          values.try_emplace(implied.key);
  }
  return values;
}
} // namespace

const Key* FindKey(const Keys& keys, const std::string& name)
{
  const auto found = std::find_if(keys.begin(), keys.end(), [&](const Key& key) { return key.name == name; });
  return found != keys.end() ? &*found : nullptr;
}

void Settle(const Keys& keys, const KeyValues& given, const Metadata& recorded)
{
  bool givesStart = false;
  for (const auto& [name, value] : given)
  {
    if (FindKey(keys, name) == nullptr)
      Fail("The key ", Quote(name), " is unknown.");
    givesStart = givesStart || FindKey(keys, name)->Has(Key::Start);
  }
  const KeyValues implied = ImplyPresets(keys, given, recorded);
  for (const Key& key : keys)
  {
    const Key* against = ChoiceAgainst(keys, key);
    const std::string inherited =
        implied.count(key.name) != 0 ? implied.at(key.name) : ItemOrEmpty(recorded, ItemOfKey(key.name));
    if (given.count(key.name) != 0)
      key.Set(given.at(key.name));
    else if (!inherited.empty() && against == nullptr && !(key.Has(Key::Start) && givesStart))
      key.Set(inherited);
    // A form or a saved file may give any key its default.
    if (against != nullptr && key.Text() != key.defaultText && !key.Has(Key::WithAnyOption))
      RefuseKeyOfOtherOption(keys, key, *against);
    key.Check();
  }
}

Metadata Record(const Keys& keys)
{
  Metadata items;
  for (const Key& key : keys)
    if (ChoiceAgainst(keys, key) == nullptr && (key.Has(Key::AlwaysRecorded) || key.Text() != key.defaultText))
      items[ItemOfKey(key.name)] = key.Text();
  return items;
}

std::string ItemOfKey(const std::string& key)
{
  std::string item = "BFAST_";
  for (const char c : key)
    item += c == '.' ? '_' : c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  return item;
}

std::string DescribePreset(const Keys& keys)
{
  const auto preset = std::find_if(keys.begin(), keys.end(), std::mem_fn(&Key::IsPreset));
  if (preset == keys.end() || preset->Text() == preset->defaultText)
    return {};
  std::string text = "Preset " + preset->Text() + ", with the keys that were given:";
  const std::vector<Binding::Option>& options = preset->binding.options;
  for (const Binding::Implied& implied : options[FindOption(options, preset->name, preset->Text())].implies)
    if (const Key& key = *FindKey(keys, implied.key); ChoiceAgainst(keys, key) == nullptr)
      text += Concatenate(" -", key.name, ' ', key.Text().empty() ? "none" : key.Text());
  return text;
}
} // namespace bfast
