#pragma once

#include <functional>
#include <string>
#include <vector>

namespace bfast::scenes
{
/** Findings are what a run has to tell, in whole sentences. Faults are collected, so that one run names them all. */
struct Findings
{
  /** `scene` names the one scene that a fault spoils, if there is one. Only such a fault can be skipped, as any other,
   * such as a lost page of a search, may cost an unknown number of scenes. */
  struct Fault
  {
    std::string text;
    std::string scene{};
  };

  /** Throws Error for the faults so far. With `skipsFaults`, those of scenes become warnings if other scenes remain. */
  void Settle(bool othersRemain);
  /** Notes that a scene is left out, with a warning. */
  void Skip(const Fault& fault);

  bool skipsFaults = false;
  std::vector<Fault> faults;
  std::vector<std::string> warnings, skipped;
  /** Gets a remark as soon as it is known. */
  std::function<void(const std::string&)> remark = [](const std::string& /*text*/) {};
  /** Gets a line on how far a long step is. It is for the receiver to drop most of them. */
  std::function<void(const std::string&)> progress = [](const std::string& /*text*/) {};
};

constexpr std::size_t MostFaultsNamed = 20;
constexpr const char* SkipAdvice = " To go on without what cannot be read, give -skip true.";
} // namespace bfast::scenes
