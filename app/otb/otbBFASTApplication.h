#pragma once

#include "core/settings/Keys.h"

#include "otbWrapperApplication.h"
#include "otbWrapperApplicationFactory.h"

#include <cmath>
#include <functional>
#include <map>
#include <optional>
#include <set>

namespace otb::Wrapper
{
/** Every application of the module derives from this class. Its parameters refuse what OTB's would clamp or read as 0,
 * and it logs each fault once. Its log shows no address with a password or a query. */
class BFASTApplication : public Application
{
public:
  /** A choice or a flag with this value counts as not given. */
  static constexpr const char* OpenChoice = "default";

  enum class QgisLayer
  {
    Raster,
    Polygons,
    AnyShapes,
    Points,
    /** It may have shapes or none. */
    Table
  };

  /** Logs a bfast::Error or ITK exception of the task as fatal, and throws OTB's exception for it. */
  void Guard(const std::function<void()>& task);

  void LogInfo(const std::string& message);
  void LogWarning(const std::string& message);
  void LogWarnings(const std::vector<std::string>& messages);

  /** Returns that share of the key ram, in bytes. */
  std::ptrdiff_t RamShare(double share) const;

  void AddKey(const bfast::Key& key);
  /** Declares the keys that are not declared yet and lack the traits `without`. Help and forms follow this order. */
  void AddKeys(const bfast::Keys& keys, int without = 0);
  /** Returns the values that the user has given to those of the keys that are declared. */
  bfast::KeyValues GivenValues(const bfast::Keys& keys);

  void AddInteger(const std::string& key, const std::string& name, const std::string& help,
                  std::optional<int> fallback = {});
  void AddReal(const std::string& key, const std::string& name, const std::string& help,
               std::optional<double> fallback = {});
  void AddFlag(const std::string& key, const std::string& name, const std::string& help, bool fallback);
  void AddText(const std::string& key, const std::string& name, const std::string& help);
  /** Its entries may come as separate words, and are then joined by commas. */
  void AddList(const std::string& key, const std::string& name, const std::string& help);
  void AddOptional(ParameterType type, const std::string& key, const std::string& name, const std::string& help);
  /** The first option is the default. */
  void AddOptions(const std::string& key, const std::string& name, const std::string& help,
                  const std::vector<bfast::Binding::Option>& options);
  /** Any other text counts as a formula, which GetParameterString returns. */
  void AddOptionsOrFormula(const std::string& key, const std::string& name, const std::string& help,
                           const std::vector<bfast::Binding::Option>& options);
  void AddRam();

  void AddMandatory(ParameterType type, const std::string& key, const std::string& name, const std::string& help);

  /** These shape QGIS's form: keys to fold away, another default, keys to leave out, and the kind of a file. */
  void MarkAdvanced(std::initializer_list<const char*> keys);
  void SetQgisDefault(const std::string& key, const std::string& value) { m_QgisDefaults[key] = value; }
  /** The form sends whatever a field holds, which would win over a preset or contradict a state. */
  void LeaveBlankInQgis(const std::string& key) { m_BlankInQgis.insert(key); }
  void HideFromQgis(const std::string& key) { m_HiddenFromQgis.insert(key); }
  void SetQgisFileFilter(const std::string& key, const std::string& filter) { m_QgisFileFilters[key] = filter; }
  void SetQgisLayer(const std::string& key, QgisLayer kind) { m_QgisLayers[key] = kind; }

  /** Returns the text from which QGIS's provider builds that form. */
  std::string DescribeForQgis();

  std::optional<double> OptionalReal(const std::string& key) const;
  std::optional<std::string> OptionalText(const std::string& key) const;
  /** Returns the key's value. Throws Error if that lies outside these limits. */
  double RealWithin(const std::string& key, double lowest, double highest = INFINITY) const;

  /** Throws Error if one of these keys names one of the input files, or the same file as another of them. */
  void RequireDistinctOutputs(const std::vector<std::string>& keys, const std::vector<std::string>& inputs) const;

protected:
  /** Names the application, and adds what all of the module's manuals share. */
  void Introduce(const std::string& name, const std::string& description);

  /** Sends the log of this application to that of another, which uses it for a step. */
  void LogAs(const BFASTApplication& owner) { m_LogOwner = &owner; }

  virtual void Run() = 0;

private:
  std::string DescribeKeyForQgis(const std::string& key);
  void DoUpdateParameters() final { ShowImpliedChoices(); }
  void DoExecute() final;
  /** These mend OTB's command-line launcher, in otbBFASTCommandLine.cxx. */
  void ShowImpliedChoices();
  void RestoreChoices();
  void TakeDroppedWords();
  void Adopt(Parameter* parameter, const std::string& key, const std::string& name, const std::string& help);
  void OfferOptions(const std::string& key, const std::vector<bfast::Binding::Option>& options);
  Logger& Log() const;

  std::optional<bool> m_IsLaunched;
  const BFASTApplication* m_LogOwner = nullptr;
  std::map<std::string, std::string> m_KeyDefaults;
  std::map<std::string, std::string> m_QgisDefaults;
  std::map<std::string, std::string> m_QgisFileFilters;
  std::map<std::string, QgisLayer> m_QgisLayers;
  std::set<std::string> m_ListKeys, m_FormulaKeys;
  std::map<std::string, int> m_ChoicesToRestore;
  std::set<std::string> m_HiddenFromQgis;
  std::set<std::string> m_BlankInQgis;
};
} // namespace otb::Wrapper

/** Makes a plugin of the application, with the entry that writes its QGIS descriptor at build time. */
#define BFAST_APPLICATION_EXPORT(Type)                                                                                 \
  OTB_APPLICATION_EXPORT(Type)                                                                                         \
  extern "C" OTB_APP_EXPORT void BFASTDescribeForQgis(std::string* text)                                               \
  {                                                                                                                    \
    const auto application = Type::New();                                                                              \
    application->Init();                                                                                               \
    *text = application->DescribeForQgis();                                                                            \
  }
