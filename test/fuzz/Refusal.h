#pragma once

#include "bfast/Error.h"

#include <cstdlib>

namespace bfast::test
{
/** Any input may be refused with a message. Every other exception ends the fuzzer. */
template <class Task>
void AllowRefusal(const Task& task)
{
  try
  {
    task();
  }
  catch (const Error& refusal)
  {
    if (*refusal.what() == '\0')
      std::abort();
  }
}
} // namespace bfast::test
