#pragma once

#include <gmock/gmock.h>

#include <string>

namespace bfast::test
{
/** Expects the task to throw, with all these parts in the message. */
template <class Task>
void ExpectRefusal(const Task& task, const std::vector<std::string>& parts)
{
  std::string message = "nothing was thrown";
  try
  {
    task();
  }
  catch (const std::exception& fault)
  {
    message = fault.what();
  }
  for (const std::string& part : parts)
    EXPECT_THAT(message, testing::HasSubstr(part));
}
} // namespace bfast::test
