// Blocks, warps, and the lanes of a warp that have parted at a branch.

#include "Memory.h"

#include <algorithm>
#include <numeric>
#include <random>

namespace ptx
{
namespace
{
class Warp
{
public:
  Warp(const Kernel& kernel, unsigned firstThread, unsigned threads, Memory& memory, Counts& counts)
    : m_Code(kernel.code), m_FirstThread(firstThread), m_All(~0U >> (WarpSize - std::min<unsigned>(WarpSize, threads))),
      m_Registers(kernel.initialRegisters.size()), m_Memory(memory), m_Counts(counts)
  {
    for (std::size_t i = 0; i < m_Registers.size(); ++i)
      m_Registers[i].fill(kernel.initialRegisters[i]);
    std::iota(m_Registers[ThreadIndex].begin(), m_Registers[ThreadIndex].end(), firstThread);
  }

  void Start(unsigned block)
  {
    m_Registers[BlockIndex].fill(block);
    m_Paths = {{0, m_All}};
    m_Alive = m_All;
  }

  /** Runs until all its threads have ended, or have come to a barrier and are past it. Returns whether any is left. */
  bool RunToBarrier()
  {
    while (m_Alive != 0)
    {
      // The lanes that are furthest behind go first, so that they meet the others again, as on a device.
      const auto path = std::find_if(m_Paths.begin(), m_Paths.end(), [&](const Path& one) { return !MustWait(one); });
      if (path == m_Paths.end())
        throw Fault("the threads of a warp wait for each other in different places");
      const Path chosen = *path;
      const auto next = m_Paths.erase(path);
      if (Follow(chosen, next != m_Paths.end() ? next->at : m_Code.size()) == Action::Barrier)
        return true;
    }
    return false;
  }

private:
  /** Lanes that are at the same instruction. */
  struct Path
  {
    std::size_t at;
    Mask lanes;
  };

  bool MustWait(const Path& path) const
  {
    const Action action = m_Code.at(path.at).action;
    return (action == Action::Barrier || action == Action::Join || action == Action::Ballot) && path.lanes != m_Alive;
  }

  /** Keeps the paths in the order of the code, and joins those that meet. */
  void Add(const Path& path)
  {
    if (path.lanes == 0)
      return;
    const auto place = std::find_if(m_Paths.begin(), m_Paths.end(), [&](const Path& one) { return one.at >= path.at; });
    if (place != m_Paths.end() && place->at == path.at)
      place->lanes |= path.lanes;
    else
      m_Paths.insert(place, path);
  }

  /** Goes on until the flow changes, or the next path is reached. Returns the last thing done. */
  Action Follow(Path path, std::size_t nextPath)
  {
    Action action = Action::Compute;
    do
    {
      const Instruction& instruction = m_Code[path.at++];
      const Mask active = path.lanes & GuardOf(instruction);
      action = instruction.action;
      Execute(instruction, active);
      if (action == Action::Branch || action == Action::Return)
      {
        path.lanes &= ~active;
        break;
      }
    } while (action != Action::Barrier && path.at != nextPath && !MustWait(path));
    Add(path);
    return action;
  }

  Mask TrueLanes(int predicate) const
  {
    std::uint64_t mask = 0;
    for (std::uint64_t lane = 0; lane < WarpSize; ++lane)
      mask |= (m_Registers[predicate][lane] & 1) << lane;
    return static_cast<Mask>(mask);
  }

  Mask GuardOf(const Instruction& instruction) const
  {
    if (instruction.guard < 0)
      return ~0U;
    return instruction.guardIsNegated ? ~TrueLanes(instruction.guard) : TrueLanes(instruction.guard);
  }

  void Execute(const Instruction& instruction, Mask active)
  try
  {
    m_Counts.slots += WarpSize * instruction.cost.slots;
    m_Counts.fp64Slots += WarpSize * instruction.cost.fp64Slots;
    const auto operand = [&](int index) -> Lanes& { return m_Registers[instruction.operands[index]]; };
    switch (instruction.action)
    {
    case Action::Compute:
      return instruction.operation->compute(active, operand(0), operand(1), operand(2), operand(3));
    case Action::Load:
    case Action::Store:
    case Action::AtomicAdd:
      return m_Memory.Access(instruction, active, m_FirstThread, m_Registers.data());
    case Action::Ballot:
      if (static_cast<Mask>(operand(2)[__builtin_ctz(active)]) != ~0U)
        throw Fault("only votes of the whole warp are known");
      return operand(0).fill(TrueLanes(instruction.operands[1]) & active);
    case Action::Branch:
      return Add({static_cast<std::size_t>(instruction.target), active});
    case Action::Return:
      m_Alive &= ~active;
      return;
    case Action::Barrier:
    case Action::Join:
      return;
    }
  }
  catch (const Fault& fault)
  {
    throw Fault(fault.what() + (" in:" + instruction.text));
  }

  const std::vector<Instruction>& m_Code;
  unsigned m_FirstThread;
  Mask m_All;
  Mask m_Alive = 0;
  std::vector<Path> m_Paths;
  std::vector<Lanes> m_Registers;
  Memory& m_Memory;
  Counts& m_Counts;
};
} // namespace

Counts& Counts::operator+=(const Counts& other)
{
  slots += other.slots;
  fp64Slots += other.fp64Slots;
  deviceBytes += other.deviceBytes;
  localBytes += other.localBytes;
  return *this;
}

Counts Run(const Kernel& kernel, const Launch& launch, std::vector<Allocation> allocations)
{
  if (launch.threads > kernel.mostThreads)
    throw Fault("a block has more threads than its kernel allows");
  Counts counts;
  Memory memory(kernel, launch, std::move(allocations), counts);
  std::vector<Warp> warps;
  for (unsigned first = 0; first < launch.threads; first += WarpSize)
    warps.emplace_back(kernel, first, launch.threads - first, memory, counts);

  std::vector<unsigned> blocks(launch.blocks);
  std::iota(blocks.begin(), blocks.end(), 0);
  std::shuffle(blocks.begin(), blocks.end(), std::minstd_rand(launch.blocks));
  for (const unsigned block : blocks)
  {
    memory.StartBlock();
    for (Warp& warp : warps)
      warp.Start(block);
    for (bool running = true; running; memory.PassBarrier())
    {
      running = false;
      for (Warp& warp : warps)
        running = warp.RunToBarrier() || running;
    }
  }
  return counts;
}
} // namespace ptx
