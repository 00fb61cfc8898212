#pragma once

// An interpreter for the PTX that nvcc emits for the engine's kernels. It knows only what they need, and throws Fault
// on anything else. It runs warps of 32 threads, and is strict where a device may be lenient by luck:
//  - every access must be aligned, and lie in one allocation, the block's shared memory or the thread's local memory;
//  - shared memory must be written before it is read, with a barrier between two threads' uses of it;
//  - approximate instructions always err towards zero, by up to a unit in the last place.

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace ptx
{
class Fault : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};

/** A slot is one thread's part of an instruction that its warp issues, even if that thread is idle. */
struct Counts
{
  std::int64_t slots = 0;
  std::int64_t fp64Slots = 0;
  /** In whole sectors of 32 bytes for each instruction, as if there were no cache. Includes local memory. */
  std::int64_t deviceBytes = 0;
  std::int64_t localBytes = 0;

  Counts& operator+=(const Counts& other);
};

struct Allocation
{
  std::uintptr_t address;
  std::size_t bytes;
  /** What all threads share stays in cache, and is not counted. */
  bool isTable;
};

struct Launch
{
  unsigned blocks;
  unsigned threads;
  std::size_t sharedBytes;
  std::vector<std::byte> parameters;
};

struct Kernel;

/** The kernels of one PTX text, each decoded when it is first needed. */
class Module
{
public:
  explicit Module(std::string_view text);

  std::vector<std::string> KernelNames() const;
  const Kernel& Find(const std::string& name) const;

private:
  std::string_view m_Preamble;
  std::map<std::string, std::string_view> m_Texts;
  mutable std::map<std::string, std::shared_ptr<const Kernel>> m_Kernels;
  mutable std::mutex m_Mutex;
};

/** Copies the arguments, as a launch does before it returns. */
std::vector<std::byte> PackParameters(const Kernel& kernel, void* const* arguments);

/** Runs the blocks in shuffled order. Global memory is the given allocations of the host's. */
Counts Run(const Kernel& kernel, const Launch& launch, std::vector<Allocation> allocations);
} // namespace ptx
