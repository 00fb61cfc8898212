#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#ifdef __CUDACC__
#define BFAST_HOST_DEVICE __host__ __device__
#else
#define BFAST_HOST_DEVICE
#endif

namespace bfast
{
enum class SampleType
{
  UInt8,
  Int8,
  UInt16,
  Int16,
  UInt32,
  Int32,
  Float32,
  Float64
};

/** Calls the visitor with a zero of the C++ type that stands for `type`. */
#ifdef __CUDACC__
#pragma nv_exec_check_disable
#endif
template <class Visitor>
BFAST_HOST_DEVICE auto VisitSampleType(SampleType type, const Visitor& visitor)
{
  switch (type)
  {
  case SampleType::UInt8:
    return visitor(std::uint8_t{});
  case SampleType::Int8:
    return visitor(std::int8_t{});
  case SampleType::UInt16:
    return visitor(std::uint16_t{});
  case SampleType::Int16:
    return visitor(std::int16_t{});
  case SampleType::UInt32:
    return visitor(std::uint32_t{});
  case SampleType::Int32:
    return visitor(std::int32_t{});
  case SampleType::Float32:
    return visitor(float{});
  default:
    return visitor(double{});
  }
}

inline std::ptrdiff_t SizeOf(SampleType type)
{
  return VisitSampleType(type, [](auto sample) { return static_cast<std::ptrdiff_t>(sizeof sample); });
}

/** An encoding says what the stored numbers of one band mean. */
struct BandEncoding
{
  SampleType type = SampleType::Float64;
  std::optional<double> noData;
  double scale = 1;
  double offset = 0;
  /** Stored numbers outside these limits are missing too, and so are the further ones. An engine heeds two no-data
   * values a band, that of the settings included; the filter blanks any others before it hands over a block. */
  std::optional<double> validMin{}, validMax{};
  std::vector<double> furtherNoData{};
};

/** A block is a run of pixels as they are stored. The view owns nothing. Strides are positive and count samples. */
struct BlockView
{
  const void* samples = nullptr;
  SampleType type = SampleType::Float32;
  std::ptrdiff_t pixelCount = 0;
  std::ptrdiff_t pixelStride = 0;
  std::ptrdiff_t bandStride = 0;
  /** The mask may be null. It has one byte a pixel, and 0 skips the pixel. */
  const std::uint8_t* mask = nullptr;

  BFAST_HOST_DEVICE bool IsMasked(std::ptrdiff_t pixel) const { return mask != nullptr && mask[pixel] == 0; }

  BFAST_HOST_DEVICE double At(std::ptrdiff_t pixel, int band) const
  {
    const void* base = samples;
    const std::ptrdiff_t index = pixel * pixelStride + band * bandStride;
    return VisitSampleType(type, [=](auto sample)
                           { return static_cast<double>(static_cast<const decltype(sample)*>(base)[index]); });
  }

  BlockView Slice(std::ptrdiff_t first, std::ptrdiff_t count) const
  {
    BlockView slice = *this;
    slice.samples = static_cast<const char*>(samples) + first * pixelStride * SizeOf(type);
    slice.pixelCount = count;
    slice.mask = mask != nullptr ? mask + first : nullptr;
    return slice;
  }
};
} // namespace bfast
