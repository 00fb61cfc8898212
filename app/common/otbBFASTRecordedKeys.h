#pragma once

#include "otbBFASTApplication.h"
#include "output/StoredResult.h"

namespace otb::Wrapper
{
/** While it lives, the keys that the user has not given have the values that a result records. */
class BFASTRecordedKeys
{
public:
  explicit BFASTRecordedKeys(BFASTApplication& application) : m_App(application) {}
  BFASTRecordedKeys(const BFASTRecordedKeys&) = delete;
  BFASTRecordedKeys& operator=(const BFASTRecordedKeys&) = delete;
  ~BFASTRecordedKeys();

  /** `name` is the result's. Throws Error if an input that it records is gone. */
  void Take(const bfast::StoredResult& result, const std::string& name);

  bool HasTaken(const std::string& key) const { return m_Earlier.count(key) != 0; }

private:
  bool IsGiven(const std::string& key) const;
  bool IsSettledByUser(const std::string& key) const;

  BFASTApplication& m_App;
  std::map<std::string, std::optional<std::string>> m_Earlier;
};
} // namespace otb::Wrapper
