#include "raster/readers/Unpacking.h"

namespace bfast
{
void SumDifferences(std::byte* samples, std::ptrdiff_t count, std::ptrdiff_t size, std::ptrdiff_t stride)
{
  VisitSize(size,
            [=](auto sample)
            {
              auto* pixel = reinterpret_cast<decltype(sample)*>(samples);
              for (std::ptrdiff_t first = stride; first < count; first += stride, pixel += stride)
                for (std::ptrdiff_t band = 0; band < stride; ++band)
                  pixel[stride + band] += pixel[band];
            });
}

void JoinBytes(const std::byte* lowest, std::ptrdiff_t rowsApart, std::ptrdiff_t count, std::ptrdiff_t size,
               std::byte* samples)
{
  VisitSize(size,
            [=](auto sample)
            {
              constexpr std::ptrdiff_t Size = sizeof sample;
              const std::byte* __restrict from = lowest;
              std::byte* __restrict to = samples;
              for (std::ptrdiff_t i = 0, end = count, apart = rowsApart; i < end; ++i)
                for (std::ptrdiff_t byte = 0; byte < Size; ++byte)
                  to[i * Size + byte] = from[byte * apart + i];
            });
}
} // namespace bfast
