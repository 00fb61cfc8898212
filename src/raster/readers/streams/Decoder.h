#pragma once

#include "raster/readers/StoredFile.h"

#include <memory>
#include <vector>

namespace bfast
{
/** This says where a compressed block lies. */
struct StoredBlock
{
  const StoredFile& file;
  off_t offset;
  std::ptrdiff_t size;
};

/** This decodes a block from start to end, a piece at a time, in little memory. Faults throw Error, naming the file. */
class StreamDecoder
{
public:
  explicit StreamDecoder(const StoredBlock& block) : m_Rest(block) {}
  StreamDecoder(const StreamDecoder&) = delete;
  StreamDecoder& operator=(const StreamDecoder&) = delete;
  virtual ~StreamDecoder() = default;

  void Read(std::byte* target, std::ptrdiff_t count);
  /** Reads on to the end, where a checksum may yet tell that the pieces were wrong. */
  void Finish();

protected:
  /** Gives at least one byte, or none at the end. */
  virtual std::ptrdiff_t Decode(std::byte* target, std::ptrdiff_t room) = 0;
  virtual bool HasChecksum() const { return false; }

  /** Returns the next stored bytes, which the call after it replaces. At the end there are none. */
  std::vector<std::byte>& Fetch();
  std::ptrdiff_t FetchInto(std::byte* target, std::ptrdiff_t room);
  [[noreturn]] void Refuse(const std::string& cause) const;

private:
  StoredBlock m_Rest;
  std::vector<std::byte> m_Fetched;
};

using OpenDecoder = std::unique_ptr<StreamDecoder> (*)(const StoredBlock&);

/** Takes one of TIFF's compressions, and returns null where this build has no decoder for it. */
OpenDecoder FindDecoder(int compression);

std::unique_ptr<StreamDecoder> OpenLzwDecoder(const StoredBlock& block);
} // namespace bfast
