// nvcc's objects are linked as they are shipped. At start-up each tells these functions of its code.

#include "StandIn.h"

#include <cuda_runtime_api.h>

#include <algorithm>
#include <cstdlib>

namespace standin
{
namespace
{
struct Function
{
  const ptx::Module* module;
  std::string name;
};

struct Registry
{
  std::vector<std::unique_ptr<ptx::Module>> modules;
  /** By the address that stands for the kernel on the host. */
  std::map<const void*, Function> functions;
};

Registry& GetRegistry()
{
  static Registry registry;
  return registry;
}

/** As fatbinary_section.h and the fatbinary's header lay them out. */
struct FatBinary
{
  std::uint32_t magic;
  std::uint16_t version, headerBytes;
  std::uint64_t bytes;
};
struct FatBinaryWrapper
{
  int magic, version;
  const FatBinary* binary;
};

/** Empty where it is missing or compressed. */
std::string_view FindPtx(const FatBinary& binary)
{
  const std::string_view contents(reinterpret_cast<const char*>(&binary) + binary.headerBytes, binary.bytes);
  const std::string_view rest = contents.substr(std::min(contents.size(), contents.find("\n.version ")));
  return rest.substr(0, rest.find('\0'));
}
} // namespace

const std::vector<std::unique_ptr<ptx::Module>>& Modules()
{
  return GetRegistry().modules;
}
} // namespace standin

using namespace standin;

// NOLINTBEGIN(readability-identifier-naming): the names are CUDA's.
extern "C"
{
  void** __cudaRegisterFatBinary(const FatBinaryWrapper* wrapper)
  {
    auto& modules = GetRegistry().modules;
    return reinterpret_cast<void**>(
        modules.emplace_back(std::make_unique<ptx::Module>(FindPtx(*wrapper->binary))).get());
  }

  void __cudaRegisterFunction(void** module, const char* onHost, char* /*onDevice*/, const char* name, int, void*,
                              void*, void*, void*, int*)
  {
    GetRegistry().functions[onHost] = {reinterpret_cast<ptx::Module*>(module), name};
  }

  void __cudaRegisterFatBinaryEnd(void** /*module*/) {}
  void __cudaUnregisterFatBinary(void** /*module*/) {}

  // The objects refer to these for launches with <<< >>>, which the engine does not make.
  void __cudaInitModule()
  {
    std::abort();
  }
  void __cudaPopCallConfiguration()
  {
    std::abort();
  }
  void __cudaGetKernel()
  {
    std::abort();
  }
  void __cudaLaunchKernel()
  {
    std::abort();
  }
}
// NOLINTEND(readability-identifier-naming)

cudaError_t cudaLaunchKernel(const void* func, dim3 gridDim, dim3 blockDim, void** args, size_t sharedMem,
                             cudaStream_t stream)
{
  if (Fails())
    return cudaErrorLaunchFailure;
  if (gridDim.x == 0 || blockDim.x == 0 || gridDim.y * gridDim.z * blockDim.y * blockDim.z != 1 || sharedMem > 48 << 10)
    return cudaErrorInvalidValue;
  Update([&](Device& device) { device.launches.push_back({gridDim.x, sharedMem}); });
  try
  {
    const Function& function = GetRegistry().functions.at(func);
    const ptx::Kernel& kernel = function.module->Find(function.name);
    Queue(stream,
          [&kernel, launch = ptx::Launch{gridDim.x, blockDim.x, sharedMem, ptx::PackParameters(kernel, args)}]
          {
            const ptx::Counts counts = ptx::Run(kernel, launch, DeviceAllocations());
            Update([&](Device& device) { device.counts += counts; });
          });
  }
  catch (const ptx::Fault& fault)
  {
    Queue(stream, [fault] { throw ptx::Fault(fault); });
  }
  return cudaSuccess;
}
