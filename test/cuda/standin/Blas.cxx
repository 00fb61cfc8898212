#include "StandIn.h"

#include <cublas_v2.h>

#include <algorithm>
#include <vector>

struct cublasContext
{
  cudaStream_t stream = nullptr;
};

namespace
{
/** A multiply-add takes a slot, in whole warps of rows. The first matrix is read once and the product written once; the
 * second is a table. */
void Count(std::int64_t m, std::int64_t n, std::int64_t k, standin::Device& device)
{
  device.products.push_back(static_cast<int>(m));
  const std::int64_t slots = (m + 31) / 32 * 32 * n * k;
  device.counts += {slots, slots, m * (k + n) * std::int64_t{sizeof(double)}};
}
} // namespace

const char* cublasGetStatusString(cublasStatus_t status)
{
  return status == CUBLAS_STATUS_INVALID_VALUE ? "an unsupported value or parameter was passed"
                                               : "the function failed to launch on the GPU";
}

cublasStatus_t cublasCreate(cublasHandle_t* handle)
{
  if (standin::Fails())
    return CUBLAS_STATUS_NOT_INITIALIZED;
  *handle = new cublasContext;
  standin::Update([](standin::Device& device) { ++device.liveResources; });
  return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasDestroy(cublasHandle_t handle)
{
  delete handle;
  standin::Update([](standin::Device& device) { --device.liveResources; });
  return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasSetStream(cublasHandle_t handle, cudaStream_t streamId)
{
  handle->stream = streamId;
  return standin::Fails() ? CUBLAS_STATUS_NOT_INITIALIZED : CUBLAS_STATUS_SUCCESS;
}

/** C = alpha op(A) op(B) + beta C, stored by column; op(A) is m x k and op(B) is k x n. */
// NOLINTBEGIN(readability-identifier-naming): the parameters' names are the header's.
cublasStatus_t cublasDgemm(cublasHandle_t handle, cublasOperation_t transa, cublasOperation_t transb, int m, int n,
                           int k, const double* alpha, const double* A, int lda, const double* B, int ldb,
                           const double* beta, double* C, int ldc)
// NOLINTEND(readability-identifier-naming)
{
  if (standin::Fails())
    return CUBLAS_STATUS_EXECUTION_FAILED;
  const bool plainA = transa == CUBLAS_OP_N;
  const bool plainB = transb == CUBLAS_OP_N;
  const auto isMatrix = [](const double* first, std::ptrdiff_t rows, std::ptrdiff_t columns, std::ptrdiff_t leading)
  {
    return leading >= std::max<std::ptrdiff_t>(1, rows) &&
           standin::IsOnDevice(first, ((columns - 1) * leading + rows) * sizeof(double));
  };
  if (m < 1 || n < 1 || k < 1 || handle->stream == nullptr || standin::IsOnDevice(alpha, 1) ||
      standin::IsOnDevice(beta, 1) || !isMatrix(A, plainA ? m : k, plainA ? k : m, lda) ||
      !isMatrix(B, plainB ? k : n, plainB ? n : k, ldb) || !isMatrix(C, m, n, ldc))
    return CUBLAS_STATUS_INVALID_VALUE;

  standin::Update([&](standin::Device& device) { Count(m, n, k, device); });
  const double scale = *alpha * (standin::GetDevice().multipliesWrongly ? 1.001 : 1);
  standin::Queue(handle->stream,
                 [=, kept = *beta]
                 {
                   for (std::ptrdiff_t column = 0; column < n; ++column)
                   {
                     std::vector<double> sums(m);
                     for (std::ptrdiff_t i = 0; i < k; ++i)
                     {
                       const double factor = plainB ? B[i + column * ldb] : B[column + i * ldb];
                       for (std::ptrdiff_t row = 0; row < m; ++row)
                         sums[row] += (plainA ? A[row + i * lda] : A[i + row * lda]) * factor;
                     }
                     // With beta 0, C need not hold numbers.
                     for (std::ptrdiff_t row = 0; row < m; ++row)
                       C[row + column * ldc] = scale * sums[row] + (kept == 0 ? 0 : kept * C[row + column * ldc]);
                   }
                 });
  return CUBLAS_STATUS_SUCCESS;
}
