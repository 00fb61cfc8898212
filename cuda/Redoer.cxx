#include "Redoer.h"

#include "kernels/Kernels.h"

#include <algorithm>

namespace bfast::cuda
{
std::ptrdiff_t Redoer::BytesPerPixel(const PlanView& plan)
{
  const std::ptrdiff_t doubles = 3L * plan.observationCount + plan.productCount + plan.termCount;
  return static_cast<std::ptrdiff_t>(doubles * sizeof(double) + sizeof(RedoState));
}

Redoer::Redoer(const PlanView& plan, std::ptrdiff_t batchPixels, cudaStream_t stream)
  : m_Stream(stream), m_Blas(MakeBlas(stream))
{
  m_Batch.stride = batchPixels;
  m_Batch.series = m_Memory.Reserve<double>(batchPixels * plan.observationCount);
  m_Batch.work = m_Memory.Reserve<double>(batchPixels * plan.observationCount);
  m_Batch.weights = m_Memory.Reserve<double>(batchPixels * plan.observationCount);
  m_Batch.sums = m_Memory.Reserve<double>(batchPixels * plan.productCount);
  m_Batch.coefficients = m_Memory.Reserve<double>(batchPixels * plan.termCount);
  m_Batch.states = m_Memory.Reserve<RedoState>(batchPixels);
}

void Redoer::Queue(const Chunk& chunk, int count)
{
  for (std::ptrdiff_t done = 0; done < count; done += m_Batch.stride)
  {
    m_Batch.doubts = chunk.doubts + done;
    m_Batch.count = static_cast<int>(std::min(m_Batch.stride, count - done));
    QueueBatch(chunk);
  }
}

void Redoer::QueueBatch(const Chunk& chunk)
{
  const auto launch = [&](RedoStep step) { Check(LaunchRedo(step, chunk, m_Batch, m_Stream), "to launch a kernel"); };
  const PlanView& plan = chunk.plan;
  const std::ptrdiff_t first = plan.historyBegin;
  const int historyCount = chunk.period.begin - plan.historyBegin;
  const double* design = plan.Regressors(plan.historyBegin);
  double* work = m_Batch.work + first * m_Batch.stride;

  const auto predictAfter = [&](RedoStep step)
  {
    launch(step);
    Multiply(work, design, historyCount, plan.termCount, false, m_Batch.coefficients);
    Multiply(m_Batch.weights + first * m_Batch.stride, plan.products + first * plan.productCount, historyCount,
             plan.productCount, false, m_Batch.sums);
    launch(RedoStep::Solve);
    Multiply(m_Batch.coefficients, design, chunk.period.end - plan.historyBegin, plan.termCount, true, work);
  };
  predictAfter(RedoStep::Prepare);
  if (plan.screen > 0)
    predictAfter(RedoStep::Screen);
  launch(RedoStep::Test);
}

void Redoer::Multiply(const double* matrix, const double* table, int rows, int columns, bool transposed,
                      double* product)
{
  // A table's rows are cuBLAS's columns.
  const double one = 1;
  const double zero = 0;
  const auto leading = static_cast<int>(m_Batch.stride);
  const int tableLeading = columns;
  Check(cublasDgemm(m_Blas.get(), CUBLAS_OP_N, transposed ? CUBLAS_OP_N : CUBLAS_OP_T, m_Batch.count,
                    transposed ? rows : columns, transposed ? columns : rows, &one, matrix, leading, table,
                    tableLeading, &zero, product, leading),
        "to multiply");
}
} // namespace bfast::cuda
