#include "Memory.h"

#include <algorithm>
#include <cstring>

namespace ptx
{
namespace
{
constexpr int SectorBytes = 32;

std::byte* Within(std::vector<std::byte>& memory, std::uint64_t offset, std::size_t bytes, const char* space)
{
  if (offset > memory.size() || bytes > memory.size() - offset)
    throw Fault(std::string("out of the bounds of ") + space);
  return &memory[offset];
}

/** Moves the elements of one lane. A load extends them to the register's width. */
template <class Element>
void Transfer(const Instruction& instruction, std::byte* place, int lane, Lanes* registers)
{
  for (int i = 0; i < instruction.elementCount; ++i, place += sizeof(Element))
  {
    std::uint64_t& bits = registers[instruction.operands[i]][lane];
    auto element = static_cast<Element>(bits);
    if (instruction.action != Action::Store)
    {
      std::memcpy(&element, place, sizeof element);
      bits = instruction.isSigned ? static_cast<std::uint64_t>(std::make_signed_t<Element>(element)) : element;
    }
    if (instruction.action == Action::AtomicAdd)
      element += registers[instruction.operands[1]][lane];
    if (instruction.action != Action::Load)
      std::memcpy(place, &element, sizeof element);
  }
}
} // namespace

Memory::Memory(const Kernel& kernel, const Launch& launch, std::vector<Allocation> allocations, Counts& counts)
  : m_Parameters(launch.parameters), m_Shared(launch.sharedBytes), m_Shadows(launch.sharedBytes),
    m_LocalBytes(kernel.localBytes), m_Local(m_LocalBytes * launch.threads), m_Allocations(std::move(allocations)),
    m_Counts(counts)
{
  for (const std::vector<std::byte>& global : kernel.globals)
    m_Allocations.push_back({reinterpret_cast<std::uintptr_t>(global.data()), global.size(), true});
  std::sort(m_Allocations.begin(), m_Allocations.end(),
            [](const Allocation& a, const Allocation& b) { return a.address < b.address; });
}

void Memory::StartBlock()
{
  std::fill(m_Shadows.begin(), m_Shadows.end(), Shadow{});
  std::fill(m_Local.begin(), m_Local.end(), std::byte{0xFF});
}

void Memory::Access(const Instruction& instruction, Mask mask, unsigned firstThread, Lanes* registers)
{
  const int size = instruction.elementBytes;
  const auto transfer = size == 1   ? Transfer<std::uint8_t>
                        : size == 2 ? Transfer<std::uint16_t>
                        : size == 4 ? Transfer<std::uint32_t>
                                    : Transfer<std::uint64_t>;
  m_Sectors.clear();
  ForEachLane(mask,
              [&](int lane)
              {
                std::byte* place =
                    Locate(instruction.space, registers[instruction.address][lane] + instruction.offset,
                           size * instruction.elementCount, firstThread + lane, instruction.action != Action::Load);
                transfer(instruction, place, lane, registers);
              });
  std::sort(m_Sectors.begin(), m_Sectors.end());
  m_Counts.deviceBytes += SectorBytes * (std::unique(m_Sectors.begin(), m_Sectors.end()) - m_Sectors.begin());
}

std::byte* Memory::Locate(Space space, std::uint64_t address, std::size_t bytes, unsigned thread, bool writes)
{
  if ((address & (bytes - 1)) != 0)
    throw Fault("misaligned address");
  if (space == Space::Generic && address >= LocalWindow)
  {
    space = address >= SharedWindow ? Space::Shared : Space::Local;
    address -= address >= SharedWindow ? SharedWindow : LocalWindow;
  }
  else if (space == Space::Shared)
    address = static_cast<std::uint32_t>(address);

  if (space == Space::Parameter)
    return Within(m_Parameters, address, bytes, "the parameters");
  if (space == Space::Shared)
  {
    std::byte* place = Within(m_Shared, address, bytes, "shared memory");
    for (std::size_t i = 0; i < bytes; ++i)
      CheckForRace(m_Shadows[address + i], thread, writes);
    return place;
  }
  if (space == Space::Local)
  {
    if (address > m_LocalBytes || bytes > m_LocalBytes - address)
      throw Fault("out of the bounds of local memory");
    m_Counts.localBytes += static_cast<std::int64_t>(bytes);
    m_Counts.deviceBytes += static_cast<std::int64_t>(bytes);
    return &m_Local[thread * m_LocalBytes + address];
  }
  return LocateGlobal(address, bytes, writes);
}

std::byte* Memory::LocateGlobal(std::uint64_t address, std::size_t bytes, bool writes)
{
  const auto holds = [&](const Allocation& allocation) {
    return address - allocation.address < allocation.bytes && address - allocation.address + bytes <= allocation.bytes;
  };
  if (!holds(m_Recent))
  {
    const auto after =
        std::partition_point(m_Allocations.begin(), m_Allocations.end(),
                             [&](const Allocation& allocation) { return allocation.address <= address; });
    if (after == m_Allocations.begin() || !holds(after[-1]))
      throw Fault("out of the bounds of device memory");
    m_Recent = after[-1];
  }
  if (m_Recent.isTable && writes)
    throw Fault("a table is written to");
  if (!m_Recent.isTable)
    m_Sectors.push_back(address / SectorBytes);
  return reinterpret_cast<std::byte*>(address); // NOLINT(performance-no-int-to-ptr): registers hold addresses
}

/** Threads of one warp race too: they need not run in step. */
void Memory::CheckForRace(Shadow& shadow, unsigned thread, bool writes) const
{
  const auto byAnother = [&](const Use& use) { return use.phase == m_Phase && use.thread != thread; };
  if (byAnother(shadow.write) || (writes && byAnother(shadow.read)))
    throw Fault("two threads use the same shared memory without a barrier between them");
  if (writes)
    shadow.write = {m_Phase, thread};
  else if (shadow.write.phase == 0)
    throw Fault("shared memory is read before it is written");
  else
    shadow.read = {m_Phase, byAnother(shadow.read) ? Use::Several : thread};
}
} // namespace ptx
