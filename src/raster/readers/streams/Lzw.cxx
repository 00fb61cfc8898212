// This is TIFF's LZW, the default of a COG. libtiff decodes a tile only as a whole.

#include "raster/readers/streams/Decoder.h"

#include <array>

namespace bfast
{
namespace
{
/** Works from one Clear code to the next. Each new string is an earlier one and the byte after it, so the table need
 * only say where in the output the strings start. */
class LzwDecoder final : public StreamDecoder
{
public:
  using StreamDecoder::StreamDecoder;

private:
  static constexpr unsigned ClearCode = 256;
  static constexpr unsigned EndCode = 257;
  static constexpr unsigned FirstString = 258;
  static constexpr int LongestCode = 12;
  /** Some writers go on for a while with a full table. */
  static constexpr unsigned MostCodes = 5120;
  /** Strings are copied in steps of this size, past their end. */
  static constexpr std::size_t Step = 16;

  struct Bits
  {
    const std::byte* next = nullptr;
    const std::byte* end = nullptr;
    std::uint64_t held = 0;
    int count = 0;
  };

  std::ptrdiff_t Decode(std::byte* target, std::ptrdiff_t room) override
  {
    while (m_Given == m_Length && !m_HasEnded)
      DecodeUntilClear();
    const std::size_t count = std::min<std::size_t>(room, m_Length - m_Given);
    std::copy_n(m_Output.data() + m_Given, count, target);
    m_Given += count;
    return static_cast<std::ptrdiff_t>(count);
  }

  /** Some writers leave out the End code. */
  unsigned NextCode(Bits& bits, int width)
  {
    if (bits.count < width && bits.end - bits.next >= 4)
    {
      for (int i = 0; i < 4; ++i)
        bits.held = bits.held << 8 | std::to_integer<unsigned>(*bits.next++);
      bits.count += 32;
    }
    for (; bits.count < width; bits.count += 8)
    {
      if (bits.next == bits.end)
      {
        const std::vector<std::byte>& stored = Fetch();
        if (stored.empty())
          return EndCode;
        bits.next = stored.data();
        bits.end = bits.next + stored.size();
      }
      bits.held = bits.held << 8 | std::to_integer<unsigned>(*bits.next++);
    }
    bits.count -= width;
    return bits.held >> bits.count & ((1U << width) - 1);
  }

  void DecodeUntilClear()
  {
    // Copies, which the output's bytes cannot be taken to overwrite.
    Bits bits = m_Bits;
    std::byte* output = m_Output.data();
    std::size_t room = m_Output.size();
    std::size_t length = 0;
    int width = 9;
    for (unsigned done = 0;; ++done)
    {
      // Codes widen one string early.
      width += width < LongestCode && FirstString + done == 1U << width ? 1 : 0;
      const unsigned code = NextCode(bits, width);
      m_HasEnded = code == EndCode;
      if (code == ClearCode || code == EndCode)
        break;
      if (!m_HasStarted || code >= FirstString + done || done == MostCodes)
        Refuse("is no sound LZW stream");
      m_Starts[done] = length;
      if (length + MostCodes + Step > room)
      {
        m_Output.resize(room = 2 * (length + MostCodes + Step));
        output = m_Output.data();
      }
      if (code < ClearCode)
      {
        output[length++] = static_cast<std::byte>(code);
        continue;
      }
      const std::size_t start = m_Starts[code - FirstString];
      const std::size_t known = m_Starts[code - FirstString + 1] - start;
      for (std::size_t copied = 0; copied < known; copied += Step)
        std::memmove(output + length + copied, output + start + copied, Step);
      // Only now, as it is the string's own first byte where the code is the newest.
      output[length + known] = output[start + known];
      length += known + 1;
    }
    m_Bits = bits;
    m_Length = length;
    m_Given = 0;
    m_HasStarted = true;
  }

  Bits m_Bits;
  /** These are the starts of what each code since the last Clear stood for. */
  std::array<std::size_t, MostCodes> m_Starts{};
  std::vector<std::byte> m_Output;
  std::size_t m_Length = 0;
  std::size_t m_Given = 0;
  bool m_HasStarted = false;
  bool m_HasEnded = false;
};
} // namespace

std::unique_ptr<StreamDecoder> OpenLzwDecoder(const StoredBlock& block)
{
  return std::make_unique<LzwDecoder>(block);
}
} // namespace bfast
