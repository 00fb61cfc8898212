#include "otb/otbBFASTApplication.h"

#include "bfast/Error.h"
#include "core/methods/Method.h"
#include "otb/otbBFASTHost.h"
#include "output/StagedFile.h"
#include "pipeline/MemoryShares.h"
#include "text/Address.h"
#include "text/Text.h"

#include "otbConfigurationManager.h"
#include "otbWrapperAddProcessToWatchEvent.h"
#include "otbWrapperBoolParameter.h"
#include "otbWrapperChoiceParameter.h"
#include "otbWrapperNumericalParameter.h"
#include "otbWrapperStringParameter.h"

#include <gdal.h>

namespace otb::Wrapper
{
namespace
{
[[noreturn]] void Refuse(const std::string& key, const std::string& allowed, const std::string& text)
{
  throw itk::ExceptionObject("BFASTMonitor", 0, key + " must be " + allowed + ", not " + bfast::Quote(text) + '.');
}

/** OTB's number parameters clamp, or read a bad text as 0. This one refuses what it cannot hold. */
template <class Base>
class StrictNumber final : public Base
{
public:
  using Number = typename Base::ScalarType;

  static itk::SmartPointer<StrictNumber> Make(const std::string& fullKey)
  {
    itk::SmartPointer<StrictNumber> parameter = new StrictNumber;
    parameter->UnRegister();
    parameter->m_FullKey = fullKey;
    return parameter;
  }

  void FromString(const std::string& text) override { Take(bfast::ParseNumber(bfast::Trim(text)).value_or(NAN), text); }
  void FromInt(int value) override { Take(value, std::to_string(value)); }
  void FromFloat(float value) override { FromDouble(bfast::DecimalValueOf(value)); }
  void FromDouble(double value) override { Take(value, bfast::FormatNumber(value)); }

  /** OTB's keeps six digits, which would move an origin in a saved XML file by days. */
  std::string ToString() const override { return bfast::FormatNumber(this->GetValue()); }

private:
  void Take(double value, const std::string& text)
  {
    const bool representable = value >= this->GetMinimumValue() && value <= this->GetMaximumValue();
    if (!representable || static_cast<Number>(value) != value)
      Refuse(m_FullKey,
             std::is_floating_point_v<Number> ? "a finite number, with a decimal point"
             : std::is_signed_v<Number>       ? "a whole number"
                                              : "a whole number above 0",
             text);
    this->SetValue(static_cast<Number>(value));
  }

  std::string m_FullKey;
};

/** This parameter takes words as well as numbers, or several words. OTB's own has only the setter for a string. */
class LooseText final : public StringParameter
{
public:
  using Self = LooseText;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);

  void FromInt(int value) override { FromDouble(value); }
  void FromFloat(float value) override { FromDouble(bfast::DecimalValueOf(value)); }
  void FromDouble(double value) override { FromString(bfast::FormatNumber(value)); }
  void FromStringList(const std::vector<std::string>& words) override { FromString(bfast::Join(words, ",")); }
};

/** QGIS's form has no empty choice, so it says with a word that a key is not given. */
template <class Base>
class MayBeLeftOpen : public Base
{
public:
  void FromString(const std::string& text) final
  {
    m_IsLeftOpen = text == BFASTApplication::OpenChoice;
    if (!m_IsLeftOpen)
      Parse(text);
  }

  bool HasUserValue() const final { return !m_IsLeftOpen && Base::HasUserValue(); }

protected:
  void Store(const std::string& text) { Base::FromString(text); }

private:
  virtual void Parse(const std::string& text) = 0;

  bool m_IsLeftOpen = false;
};

class StrictFlag final : public MayBeLeftOpen<BoolParameter>
{
public:
  using Self = StrictFlag;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);

  /** OTB keeps only what follows the key's last dot. */
  std::string fullKey;

private:
  void Parse(const std::string& text) override
  {
    try
    {
      Store(bfast::Lowercase(text));
    }
    catch (const itk::ExceptionObject&)
    {
      Refuse(fullKey, "true or false", text);
    }
  }
};

class StrictChoice final : public MayBeLeftOpen<ChoiceParameter>
{
public:
  using Self = StrictChoice;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);

private:
  void Parse(const std::string& text) override
  {
    const std::vector<std::string> keys = GetChoiceKeys();
    if (std::find(keys.begin(), keys.end(), text) == keys.end())
      Refuse(GetKey(), "one of " + bfast::Join(keys, ", "), text);
    Store(text);
  }
};

/** This is a choice whose last option stands for any text that is none of the others. */
class ChoiceOrFormula final : public MayBeLeftOpen<ChoiceParameter>
{
public:
  using Self = ChoiceOrFormula;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);

  static constexpr const char* LastOption = "formula";

  std::string ToString() const override
  {
    const std::string option = ChoiceParameter::ToString();
    return option == LastOption ? m_Formula : option;
  }

private:
  void Parse(const std::string& text) override
  {
    const std::vector<std::string> keys = GetChoiceKeys();
    m_Formula = text;
    Store(std::find(keys.begin(), keys.end(), text) != keys.end() ? text : LastOption);
  }

  std::string m_Formula;
};
} // namespace

void BFASTApplication::Guard(const std::function<void()>& task)
{
  std::string message;
  try
  {
    return task();
  }
  catch (const ApplicationException&)
  {
    throw;
  }
  catch (const itk::ExceptionObject& fault)
  {
    message = fault.GetDescription();
  }
  catch (const std::runtime_error& fault)
  {
    message = fault.what();
  }
  message = bfast::HideSecrets(message);
  GetLogger()->Fatal(message + '\n');
  throw ApplicationException(__FILE__, __LINE__, message, GetName());
}

void BFASTApplication::DoExecute()
{
  Guard(RequireOwnOtb);
  UseOtbData();
  m_IsLaunched = m_IsLaunched.value_or(HasObserver(AddProcessToWatchEvent()));
  if (CPLGetConfigOption("GDAL_CACHEMAX", nullptr) == nullptr)
    GDALSetCacheMax64(std::max<std::ptrdiff_t>(8 << 20, RamShare(bfast::CacheShare)));
  RestoreChoices();
  Guard([this] { TakeDroppedWords(); });
  Guard([this] { Run(); });
}

/** An application's own log goes nowhere unless a launcher, which also watches its progress, has connected it. */
Logger& BFASTApplication::Log() const
{
  const BFASTApplication& owner = m_LogOwner != nullptr ? *m_LogOwner : *this;
  return owner.m_IsLaunched.value_or(false) ? *owner.GetLogger() : *Logger::Instance();
}

void BFASTApplication::LogInfo(const std::string& message)
{
  Log().Info(bfast::HideSecrets(message) + '\n');
  // Else a pipe or a file would get it only at the end of the run.
  Log().Flush();
}

void BFASTApplication::LogWarning(const std::string& message)
{
  Log().Warning(bfast::HideSecrets(message) + '\n');
  Log().Flush();
}

void BFASTApplication::LogWarnings(const std::vector<std::string>& messages)
{
  for (const std::string& message : messages)
    LogWarning(message);
}

void BFASTApplication::Introduce(const std::string& name, const std::string& description)
{
  SetName(name);
  SetDescription(description);
  // The version at the top of the help is OTB's.
  SetDocAuthors("The BFASTMonitor contributors. Module version " + bfast::DescribeProgram().at("BFAST_VERSION"));
  AddDocTag("Change Detection");
}

std::ptrdiff_t BFASTApplication::RamShare(double share) const
{
  return static_cast<std::ptrdiff_t>(share * GetParameterDouble("ram") * (1 << 20));
}

void BFASTApplication::Adopt(Parameter* parameter, const std::string& key, const std::string& name,
                             const std::string& help)
{
  // OTB makes the parameter's place, under a group or a choice, and then ours takes it.
  AddParameter(ParameterType_String, key, name);
  Parameter* placeholder = GetParameterByKey(key);
  parameter->SetKey(placeholder->GetKey());
  parameter->SetName(name);
  parameter->SetDescription(help);
  parameter->SetMandatory(false);
  if (placeholder->GetRoot().IsNotNull())
  {
    parameter->SetRoot(placeholder->GetRoot());
    placeholder->GetRoot()->AddChild(parameter);
  }
  std::string place = key;
  GetParameterList()->ReplaceParameter(place, parameter);
}

void BFASTApplication::AddKey(const bfast::Key& key)
{
  using Kind = bfast::Binding::Kind;
  const Kind kind = key.binding.kind;
  const std::string help = key.help + (key.range.text.empty() ? "" : " It must be " + key.range.text + '.');
  if (kind == Kind::Integer)
    AddInteger(key.name, key.title, help, bfast::ParseNumber(key.defaultText));
  else if (kind == Kind::Real)
    AddReal(key.name, key.title, help, bfast::ParseNumber(key.defaultText));
  else if (kind == Kind::Flag)
    AddFlag(key.name, key.title, help, key.defaultText == "true");
  else if (kind == Kind::Choice)
    AddOptions(key.name, key.title, help, key.binding.options);
  else
    AddText(key.name, key.title, help);
  if (key.Has(bfast::Key::Advanced))
    MarkAdvanced({key.name.c_str()});
  if (key.Has(bfast::Key::List))
    m_ListKeys.insert(key.name);
  m_KeyDefaults[key.name] = kind == Kind::Text ? "" : key.defaultText;
}

void BFASTApplication::AddKeys(const bfast::Keys& keys, int without)
{
  for (const bfast::Key& key : keys)
  {
    if (key.Has(without) || m_KeyDefaults.count(key.name) != 0)
      continue;
    AddKey(key);
    // The form sends nothing for a box that is not ticked.
    if (!m_KeyDefaults[key.name].empty() && key.defaultText != "false")
      LeaveBlankInQgis(key.name);
  }
}

bfast::KeyValues BFASTApplication::GivenValues(const bfast::Keys& keys)
{
  bfast::KeyValues values;
  for (const bfast::Key& key : keys)
    if (m_KeyDefaults.count(key.name) != 0 && HasValue(key.name))
      // A script may set a value without marking it as the user's.
      if (const std::string text = GetParameterByKey(key.name)->ToString();
          HasUserValue(key.name) || text != m_KeyDefaults[key.name])
        values[key.name] = text;
  return values;
}

void BFASTApplication::AddInteger(const std::string& key, const std::string& name, const std::string& help,
                                  std::optional<int> fallback)
{
  Adopt(StrictNumber<IntParameter>::Make(key), key, name, help);
  if (fallback)
    SetDefaultParameterInt(key, *fallback);
}

void BFASTApplication::AddReal(const std::string& key, const std::string& name, const std::string& help,
                               std::optional<double> fallback)
{
  Adopt(StrictNumber<DoubleParameter>::Make(key), key, name, help);
  if (fallback)
    SetDefaultParameterDouble(key, *fallback);
}

void BFASTApplication::AddFlag(const std::string& key, const std::string& name, const std::string& help, bool fallback)
{
  const StrictFlag::Pointer flag = StrictFlag::New();
  flag->fullKey = key;
  Adopt(flag, key, name, help);
  SetParameterInt(key, fallback ? 1 : 0, false);
}

void BFASTApplication::AddText(const std::string& key, const std::string& name, const std::string& help)
{
  Adopt(LooseText::New(), key, name, help);
}

void BFASTApplication::AddList(const std::string& key, const std::string& name, const std::string& help)
{
  AddText(key, name, help);
  m_ListKeys.insert(key);
}

void BFASTApplication::AddOptional(ParameterType type, const std::string& key, const std::string& name,
                                   const std::string& help)
{
  AddMandatory(type, key, name, help);
  MandatoryOff(key);
}

void BFASTApplication::AddMandatory(ParameterType type, const std::string& key, const std::string& name,
                                    const std::string& help)
{
  AddParameter(type, key, name);
  SetParameterDescription(key, help);
}

void BFASTApplication::AddOptions(const std::string& key, const std::string& name, const std::string& help,
                                  const std::vector<bfast::Binding::Option>& options)
{
  Adopt(StrictChoice::New(), key, name, help);
  OfferOptions(key, options);
}

void BFASTApplication::OfferOptions(const std::string& key, const std::vector<bfast::Binding::Option>& options)
{
  MandatoryOn(key);
  for (const bfast::Binding::Option& option : options)
    AddChoice(bfast::Concatenate(key, '.', option.name), option.title);
}

void BFASTApplication::AddOptionsOrFormula(const std::string& key, const std::string& name, const std::string& help,
                                           const std::vector<bfast::Binding::Option>& options)
{
  Adopt(ChoiceOrFormula::New(), key, name, help);
  OfferOptions(key, options);
  AddChoice(bfast::Concatenate(key, '.', ChoiceOrFormula::LastOption), "Give the formula itself, in quotes");
  m_FormulaKeys.insert(key);
}

void BFASTApplication::AddRam()
{
  Adopt(StrictNumber<RAMParameter>::Make("ram"), "ram", "Available RAM (MB)", "Memory for buffers, in megabytes.");
  SetDefaultParameterInt("ram", static_cast<int>(ConfigurationManager::GetMaxRAMHint()));
  MarkAdvanced({"ram"});
}

void BFASTApplication::MarkAdvanced(std::initializer_list<const char*> keys)
{
  for (const char* key : keys)
    GetParameterByKey(key)->SetUserLevel(UserLevel_Advanced);
}

std::optional<double> BFASTApplication::OptionalReal(const std::string& key) const
{
  return HasValue(key) ? std::optional(GetParameterDouble(key)) : std::nullopt;
}

double BFASTApplication::RealWithin(const std::string& key, double lowest, double highest) const
{
  const double value = GetParameterDouble(key);
  if (!(value >= lowest && value <= highest))
    bfast::Fail(key, " must be ",
                std::isinf(highest) ? bfast::Concatenate(lowest, " or more")
                                    : bfast::Concatenate("from ", lowest, " to ", highest),
                ", not ", value, '.');
  return value;
}

void BFASTApplication::RequireDistinctOutputs(const std::vector<std::string>& keys,
                                              const std::vector<std::string>& inputs) const
{
  std::map<std::filesystem::path, std::string> keysByFile;
  for (const std::string& key : keys)
    if (const std::optional<std::string> path = OptionalText(key))
    {
      bfast::RequireDistinct(key, *path, inputs);
      if (const auto [other, isNew] =
              keysByFile.emplace(std::filesystem::weakly_canonical(bfast::FollowLinks(*path)), key);
          !isNew)
        bfast::Fail(other->second, " and ", key, " are both ", *path, ": give each a path of its own.");
    }
}

std::optional<std::string> BFASTApplication::OptionalText(const std::string& key) const
{
  return HasValue(key) ? std::optional(GetParameterString(key)) : std::nullopt;
}
} // namespace otb::Wrapper
