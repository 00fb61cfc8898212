#include "raster/readers/streams/Decoder.h"

#include <tiff.h>

#ifdef BFAST_HAS_ISAL
#include <isa-l/igzip_lib.h>
#endif
#ifdef BFAST_HAS_ZSTD
#include <zstd.h>
#endif

namespace bfast
{
namespace
{
constexpr std::ptrdiff_t PieceBytes = 64 << 10;

class PlainDecoder final : public StreamDecoder
{
public:
  using StreamDecoder::StreamDecoder;

private:
  std::ptrdiff_t Decode(std::byte* target, std::ptrdiff_t room) override { return FetchInto(target, room); }
};

#ifdef BFAST_HAS_ISAL
/** zlib takes twice as long, and libdeflate only whole blocks. */
class DeflateDecoder final : public StreamDecoder
{
public:
  explicit DeflateDecoder(const StoredBlock& block) : StreamDecoder(block)
  {
    isal_inflate_init(&m_State);
    m_State.crc_flag = ISAL_ZLIB;
  }

private:
  bool HasChecksum() const override { return true; }

  std::ptrdiff_t Decode(std::byte* target, std::ptrdiff_t room) override
  {
    const auto most = static_cast<std::uint32_t>(std::min<std::ptrdiff_t>(room, INT32_MAX));
    m_State.next_out = reinterpret_cast<std::uint8_t*>(target);
    m_State.avail_out = most;
    while (m_State.avail_out == most && m_State.block_state != ISAL_BLOCK_FINISH)
    {
      if (m_State.avail_in == 0)
      {
        std::vector<std::byte>& stored = Fetch();
        m_State.next_in = reinterpret_cast<std::uint8_t*>(stored.data());
        m_State.avail_in = static_cast<std::uint32_t>(stored.size());
      }
      const bool isStarved = m_State.avail_in == 0;
      if (const int fault = isal_inflate(&m_State); fault != ISAL_DECOMP_OK)
        Refuse(fault == ISAL_INCORRECT_CHECKSUM ? "has a wrong checksum" : "is no sound DEFLATE stream");
      if (isStarved && m_State.avail_out == most && m_State.block_state != ISAL_BLOCK_FINISH)
        Refuse("ends too early");
    }
    return most - m_State.avail_out;
  }

  inflate_state m_State{};
};
#endif

#ifdef BFAST_HAS_ZSTD
class ZstdDecoder final : public StreamDecoder
{
public:
  using StreamDecoder::StreamDecoder;

private:
  bool HasChecksum() const override { return true; }

  std::ptrdiff_t Decode(std::byte* target, std::ptrdiff_t room) override
  {
    if (!m_State)
      throw std::bad_alloc();
    ZSTD_outBuffer output{target, static_cast<std::size_t>(room), 0};
    while (output.pos == 0 && !m_HasEnded)
    {
      if (m_Input.pos == m_Input.size)
      {
        const std::vector<std::byte>& stored = Fetch();
        m_Input = {stored.data(), stored.size(), 0};
      }
      const std::size_t hint = ZSTD_decompressStream(m_State.get(), &output, &m_Input);
      if (ZSTD_isError(hint) != 0)
        Refuse(std::string("is no sound ZSTD stream: ") + ZSTD_getErrorName(hint));
      m_HasEnded = hint == 0;
      if (m_Input.size == 0 && output.pos == 0 && !m_HasEnded)
        Refuse("ends too early");
    }
    return static_cast<std::ptrdiff_t>(output.pos);
  }

  std::unique_ptr<ZSTD_DStream, std::size_t (*)(ZSTD_DStream*)> m_State{ZSTD_createDStream(), ZSTD_freeDStream};
  ZSTD_inBuffer m_Input{};
  bool m_HasEnded = false;
};
#endif

template <class Decoder>
std::unique_ptr<StreamDecoder> Open(const StoredBlock& block)
{
  return std::make_unique<Decoder>(block);
}
} // namespace

void StreamDecoder::Read(std::byte* target, std::ptrdiff_t count)
{
  for (std::ptrdiff_t done = 0; done < count;)
  {
    const std::ptrdiff_t decoded = Decode(target + done, count - done);
    if (decoded == 0)
      Refuse("ends too early");
    done += decoded;
  }
}

void StreamDecoder::Finish()
{
  std::vector<std::byte> unused(HasChecksum() ? PieceBytes : 0);
  while (HasChecksum() && Decode(unused.data(), PieceBytes) > 0)
    continue;
}

std::vector<std::byte>& StreamDecoder::Fetch()
{
  m_Fetched.resize(std::min(PieceBytes, m_Rest.size));
  FetchInto(m_Fetched.data(), PieceBytes);
  return m_Fetched;
}

std::ptrdiff_t StreamDecoder::FetchInto(std::byte* target, std::ptrdiff_t room)
{
  const std::ptrdiff_t count = std::min(room, m_Rest.size);
  m_Rest.file.Read(m_Rest.offset, count, target);
  m_Rest.offset += count;
  m_Rest.size -= count;
  return count;
}

void StreamDecoder::Refuse(const std::string& cause) const
{
  FailToRead(m_Rest.file.Path(), "a block " + cause);
}

OpenDecoder FindDecoder(int compression)
{
  switch (compression)
  {
  case COMPRESSION_NONE:
    return Open<PlainDecoder>;
  case COMPRESSION_LZW:
    return OpenLzwDecoder;
#ifdef BFAST_HAS_ISAL
  case COMPRESSION_ADOBE_DEFLATE:
  case COMPRESSION_DEFLATE:
    return Open<DeflateDecoder>;
#endif
#ifdef BFAST_HAS_ZSTD
  case COMPRESSION_ZSTD:
    return Open<ZstdDecoder>;
#endif
  default:
    return nullptr;
  }
}
} // namespace bfast
