#pragma once

#include "Resources.h"
#include "kernels/Chunk.h"

namespace bfast::cuda
{
/** The redoer computes doubtful pixels again in double precision, a batch at a time. This is algorithm 2 of von Mehren
 * et al., with the normal equations of each pixel, as it has its own gaps. */
class Redoer
{
public:
  Redoer(const PlanView& plan, std::ptrdiff_t batchPixels, cudaStream_t stream);

  /** Returns the bytes on the device for each pixel of a batch. */
  static std::ptrdiff_t BytesPerPixel(const PlanView& plan);

  /** Queues the work for the first `count` of the chunk's doubts. */
  void Queue(const Chunk& chunk, int count);

private:
  void QueueBatch(const Chunk& chunk);
  /** product = matrix x table, where the table has `rows` rows of `columns` numbers; or x its transpose. */
  void Multiply(const double* matrix, const double* table, int rows, int columns, bool transposed, double* product);

  cudaStream_t m_Stream;
  Blas m_Blas;
  DeviceMemory m_Memory;
  RedoBatch m_Batch{};
};
} // namespace bfast::cuda
