#pragma once

// A decoded kernel.

#include "Ptx.h"

#include <array>
#include <functional>

namespace ptx
{
constexpr int WarpSize = 32;
/** A bit for each lane of a warp. */
using Mask = std::uint32_t;
/** One register of a warp. A narrower type takes the low bits, a predicate the lowest, and both ignore the others. */
using Lanes = std::array<std::uint64_t, WarpSize>;

template <class Visitor>
void ForEachLane(Mask mask, const Visitor& visitor)
{
  for (; mask != 0; mask &= mask - 1)
    visitor(__builtin_ctz(mask));
}

/** What an instruction costs a thread, once ptxas has expanded it. */
struct Cost
{
  int slots = 1;
  int fp64Slots = 0;
};

/** An instruction that takes up to three registers, and gives one. */
struct Operation
{
  std::function<void(Mask, Lanes& result, const Lanes&, const Lanes&, const Lanes&)> compute;
  Cost cost;
};

/** By the whole opcode, such as "fma.rn.f32". Null for an unknown one. */
const Operation* FindOperation(const std::string& opcode);

enum class Action
{
  Compute,
  Load,
  Store,
  AtomicAdd,
  Branch,
  Return,
  Barrier,
  /** Joins a warp's threads. Unlike a device's, it does not order their uses of shared memory. */
  Join,
  Ballot
};

enum class Space
{
  Generic,
  Global,
  Shared,
  Local,
  Parameter
};

/** Generic addresses are those of the host, or those of a space with one of these added. */
constexpr std::uint64_t SharedWindow = 1ULL << 62;
constexpr std::uint64_t LocalWindow = 1ULL << 61;

struct Instruction
{
  std::string text;
  Action action = Action::Compute;
  Cost cost;
  /** The register that says which lanes take part, if any. */
  int guard = -1;
  bool guardIsNegated = false;
  /** Registers, in the order written, without the address. Constants are registers too. */
  std::vector<int> operands;

  const Operation* operation = nullptr;
  int target = 0;

  Space space = Space::Generic;
  int address = 0;
  std::int64_t offset = 0;
  int elementBytes = 0;
  int elementCount = 1;
  bool isSigned = false;
};

/** The first registers. */
enum SpecialRegister
{
  ThreadIndex,
  BlockIndex,
  SpecialRegisterCount
};

struct Kernel
{
  struct Parameter
  {
    std::size_t offset, bytes;
  };

  std::vector<Parameter> parameters;
  std::size_t localBytes = 0;
  unsigned mostThreads = 1024;
  /** The module's own arrays, all zero. */
  std::vector<std::vector<std::byte>> globals;
  /** Constants have their values, and the others garbage. */
  std::vector<std::uint64_t> initialRegisters;
  std::vector<Instruction> code;
};
} // namespace ptx
