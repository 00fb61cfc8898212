#include "bfast/EngineChoice.h"

#include "bfast/Error.h"
#include "core/engine/CudaEntry.h"
#include "core/engine/EngineRace.h"
#include "core/methods/GuardSample.h"
#include "core/methods/Method.h"
#include "cpu/SampledChoice.h"

#include <dlfcn.h>

namespace bfast
{
namespace
{
/** This is an estimate for loading cuBLAS, creating a context and the self-check. */
constexpr double CudaStartSeconds = 2;
constexpr int SimulatedPixels = 512;

/** The times come from docs/performance.md; the order of magnitude is enough. */
double EstimateCpuSeconds(const Plan& plan, std::int64_t pixelCount, int threads)
{
  const double passes = plan.GetSettings().history == History::Roc ? 1 + 3.0 * plan.WindowCount() : 1;
  return 1e-9 * passes * static_cast<double>(pixelCount) * static_cast<double>(plan.UsedBands().size()) / threads;
}

/** Asks the driver alone, so that a machine without a GPU never pays for loading cuBLAS. */
bool DriverHasDevice()
{
  void* driver = dlopen("libcuda.so.1", RTLD_LAZY | RTLD_LOCAL);
  auto* initialise = driver != nullptr ? reinterpret_cast<int (*)(unsigned)>(dlsym(driver, "cuInit")) : nullptr;
  return initialise != nullptr && initialise(0) == 0;
}

/** The library is found through this one's run path. It stays loaded, as the engine's code is in it. */
std::unique_ptr<Engine> OpenCudaEngine(const Plan& plan, const EngineChoice& choice)
{
  void* library = dlopen(BFAST_CUDA_LIBRARY, RTLD_NOW | RTLD_LOCAL);
  void* entry = library != nullptr ? dlsym(library, "BFASTMakeCudaEngine") : nullptr;
  if (entry == nullptr)
    Fail("The CUDA engine cannot be loaded: ", dlerror(), ". It needs a build with the CUDA toolkit, and cuBLAS.");
  return std::unique_ptr<Engine>(reinterpret_cast<decltype(&BFASTMakeCudaEngine)>(entry)(plan, choice));
}
} // namespace

ChosenEngine ChooseEngine(const Plan& plan, const EngineChoice& choice, std::int64_t pixelCount, int cpuThreads)
{
  return ChooseEngine(plan, choice, pixelCount, cpuThreads, [] { return std::nullopt; });
}

ChosenEngine ChooseEngine(const Plan& plan, const EngineChoice& choice, std::int64_t pixelCount, int cpuThreads,
                          const std::function<std::optional<PixelSample>()>& takeSample)
{
  RequireGuarded(plan);
  if (!plan.GetMethod().HasTunedEngines())
    return {MakeCpuEngine(plan), "", ""};
  if (plan.IsUpdate())
    return {MakeCpuEngine(plan), "an update has too little to compute for a GPU", ""};
  if (choice.kind == EngineKind::Cuda)
    return {OpenCudaEngine(plan, choice), "", ""};
  if (choice.kind == EngineKind::Cpu)
    return {MakeCpuEngine(plan), "", ""};
  if (plan.GetSettings().history == History::BaiPerron)
    return {MakeCpuEngine(plan), "Bai-Perron selects the history on the CPU", ""};
  if (EstimateCpuSeconds(plan, pixelCount, cpuThreads) < CudaStartSeconds)
    return {MakeCpuEngine(plan), "the job is too small to repay a GPU's start-up", ""};
  if (!DriverHasDevice())
    return {MakeCpuEngine(plan), "no CUDA driver with a device was found", ""};
  try
  {
    std::unique_ptr<Engine> gpu = OpenCudaEngine(plan, choice);
    std::optional<PixelSample> sample = takeSample();
    if (!sample)
      sample = SimulatePixels(plan, SimulatedPixels);
    return RaceEngines(MakeCpuEngine(plan), std::move(gpu), plan, sample->View(), cpuThreads);
  }
  catch (const Error& fault)
  {
    return {MakeCpuEngine(plan), "the GPU is not usable",
            Concatenate("Using the CPU instead of the GPU. ", fault.what())};
  }
}
} // namespace bfast
