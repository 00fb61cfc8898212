#pragma once

#include "otb/otbBFASTApplication.h"

namespace otb::Wrapper
{
/** While this lives, the keys of the input that the user has not given, such as in and dates, have the values that a
 * result records. They are parameters of OTB's, which opens some images itself. */
class BFASTRecordedInput
{
public:
  explicit BFASTRecordedInput(BFASTApplication& application) : m_App(application) {}
  BFASTRecordedInput(const BFASTRecordedInput&) = delete;
  BFASTRecordedInput& operator=(const BFASTRecordedInput&) = delete;
  ~BFASTRecordedInput();

  /** Takes the metadata items of the result `name`. Throws Error if an input that they record is gone. */
  void Take(const bfast::Metadata& items, const std::string& name);
  bool HasTaken(const std::string& key) const { return m_Earlier.count(key) != 0; }

private:
  void TakeKey(const std::string& key, const bfast::Metadata& items, const std::string& name);

  BFASTApplication& m_App;
  std::map<std::string, std::optional<std::string>> m_Earlier;
};
} // namespace otb::Wrapper
