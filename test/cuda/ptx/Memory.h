#pragma once

#include "Kernel.h"

namespace ptx
{
/** The memory that the blocks of a launch see, one block at a time. */
class Memory
{
public:
  Memory(const Kernel& kernel, const Launch& launch, std::vector<Allocation> allocations, Counts& counts);

  void StartBlock();
  void PassBarrier() { ++m_Phase; }

  /** Carries out a load, store or atomic addition for lanes of the warp whose first thread is given. */
  void Access(const Instruction& instruction, Mask mask, unsigned firstThread, Lanes* registers);

private:
  /** Who has used a byte of shared memory, and between which barriers. */
  struct Use
  {
    static constexpr unsigned Several = ~0U;

    unsigned phase = 0;
    unsigned thread = 0;
  };
  struct Shadow
  {
    Use write, read;
  };

  std::byte* Locate(Space space, std::uint64_t address, std::size_t bytes, unsigned thread, bool writes);
  std::byte* LocateGlobal(std::uint64_t address, std::size_t bytes, bool writes);
  void CheckForRace(Shadow& shadow, unsigned thread, bool writes) const;

  std::vector<std::byte> m_Parameters;
  std::vector<std::byte> m_Shared;
  std::vector<Shadow> m_Shadows;
  unsigned m_Phase = 1;
  std::size_t m_LocalBytes;
  std::vector<std::byte> m_Local;
  std::vector<Allocation> m_Allocations;
  Allocation m_Recent{};
  /** Those of device memory that the current instruction touches. */
  std::vector<std::uint64_t> m_Sectors;
  Counts& m_Counts;
};
} // namespace ptx
