#pragma once

#include "otbWrapperApplication.h"

#include <functional>
#include <optional>

namespace otb::Wrapper
{
/** What all applications of the module share: parameters that refuse what OTB's would clamp or read as 0, and one
 * log message for each fault. */
class BFASTApplication : public Application
{
public:
  /** Logs a bfast::Error or ITK exception of the task as fatal, and throws OTB's exception for it. */
  void Guard(const std::function<void()>& task);

  void LogInfo(const std::string& message);
  void LogWarning(const std::string& message);

  /** Bytes. */
  std::ptrdiff_t RamShare(double share) const;

protected:
  /** The work of DoExecute. */
  virtual void Run() = 0;

  /** All of these are optional. */
  void AddInteger(const std::string& key, const std::string& name, const std::string& help,
                  std::optional<int> fallback = {});
  void AddReal(const std::string& key, const std::string& name, const std::string& help,
               std::optional<double> fallback = {});
  void AddFlag(const std::string& key, const std::string& name, const std::string& help, bool fallback);
  void AddOptional(ParameterType type, const std::string& key, const std::string& name, const std::string& help);
  /** Keys with their names; the first is the default. */
  void AddOptions(const std::string& key, const std::string& name, const std::string& help,
                  const std::vector<std::pair<std::string, std::string>>& options);
  void AddRam();

  void AddMandatory(ParameterType type, const std::string& key, const std::string& name, const std::string& help);

  std::optional<int> OptionalInteger(const std::string& key) const;
  std::optional<double> OptionalReal(const std::string& key) const;
  std::optional<std::string> OptionalText(const std::string& key) const;

private:
  void DoUpdateParameters() final {}
  void DoExecute() final;
  void Adopt(Parameter* parameter, const std::string& key, const std::string& name, const std::string& help);
  Logger& Log() const;

  std::optional<bool> m_IsLaunched;
};
} // namespace otb::Wrapper
