#pragma once

#include "bfast/Stack.h"
#include "otb/otbBFASTApplication.h"

namespace otb::Wrapper
{
/** While it lives, the keys that the user has not given have the values that a preset stands for, or that
 * a result records. */
class BFASTImpliedKeys
{
public:
  explicit BFASTImpliedKeys(BFASTApplication& application) : m_App(application) {}
  BFASTImpliedKeys(const BFASTImpliedKeys&) = delete;
  BFASTImpliedKeys& operator=(const BFASTImpliedKeys&) = delete;
  ~BFASTImpliedKeys();

  /** Values that come from a result's metadata items; `name` is the result's. A key keeps the first value that it
   * takes. Throws Error if an input that they record is gone. */
  void Take(const bfast::Metadata& items, const std::string& name = {});

  bool HasTaken(const std::string& key) const { return m_Earlier.count(key) != 0; }
  bool IsGiven(const std::string& key) const;

private:
  bool IsSettledByUser(const std::string& key) const;

  BFASTApplication& m_App;
  std::map<std::string, std::optional<std::string>> m_Earlier;
};
} // namespace otb::Wrapper
