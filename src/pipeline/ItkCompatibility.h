#pragma once

// Here the module meets ITK's types, and here is all that differs between ITK 4 and 5.

#include "bfast/Error.h"
#include "raster/readers/BlockReader.h"

#include "itkImageRegion.h"
#include "itkProcessObject.h"
#if ITK_VERSION_MAJOR >= 5
#include "itkMultiThreaderBase.h"
#endif

#include <functional>

namespace bfast
{
#if ITK_VERSION_MAJOR >= 5
using Threader = itk::MultiThreaderBase;
#else
using Threader = itk::MultiThreader;
#endif

inline int DefaultThreadCount()
{
  return static_cast<int>(Threader::GetGlobalDefaultNumberOfThreads());
}

inline int ThreadCountOf(const itk::ProcessObject& filter)
{
#if ITK_VERSION_MAJOR >= 5
  // Work units outnumber the threads of ITK 5's pool.
  return static_cast<int>(
      std::min(filter.GetNumberOfWorkUnits(), filter.GetMultiThreader()->GetMaximumNumberOfThreads()));
#else
  return static_cast<int>(filter.GetNumberOfThreads());
#endif
}

/** Gives later filters their share of the cores, where so many processes run and the user has set no count. */
inline void ShareCores(int processes)
{
  if (std::getenv("ITK_GLOBAL_DEFAULT_NUMBER_OF_THREADS") != nullptr)
    return;
  Threader::SetGlobalDefaultNumberOfThreads(std::max(1, DefaultThreadCount() / processes));
}

/** Has the source call ThreadedGenerateData, as ITK 4 always does. */
template <class Source>
void UseFixedThreadRegions([[maybe_unused]] Source& source)
{
#if ITK_VERSION_MAJOR >= 5
  source.DynamicMultiThreadingOff();
#endif
}

inline Area ToArea(const itk::ImageRegion<2>& region)
{
  return {static_cast<int>(region.GetIndex(0)), static_cast<int>(region.GetIndex(1)),
          static_cast<int>(region.GetSize(0)), static_cast<int>(region.GetSize(1))};
}

inline itk::ImageRegion<2> ToRegion(const Area& area)
{
  return {{{area.x, area.y}},
          {{static_cast<itk::SizeValueType>(area.width), static_cast<itk::SizeValueType>(area.height)}}};
}

/** Passes on the share that is done, in hundredths, and throws once the process is told to abort. */
inline std::function<void(double)> ProgressOf(itk::ProcessObject& process)
{
  return [&process, reported = 0.0](double share) mutable
  {
    if (share >= reported + 0.01)
      process.UpdateProgress(static_cast<float>(reported = share));
    if (process.GetAbortGenerateData())
      throw itk::ProcessAborted(__FILE__, __LINE__);
  };
}

/** Pipelines and their callers catch ITK's exceptions. */
template <class Task>
void ThrowingForItk(const Task& task)
{
  try
  {
    task();
  }
  catch (const Error& fault)
  {
    throw itk::ExceptionObject("BFASTMonitor", 0, fault.what());
  }
}
} // namespace bfast
