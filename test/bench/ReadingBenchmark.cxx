// Prints the seconds that it takes to open a stack and decode all of it on all cores, computing nothing.

#include "pipeline/MemoryShares.h"
#include "raster/readers/BlockScheduler.h"
#include "raster/readers/ReaderChoice.h"

#include <chrono>
#include <iostream>
#include <numeric>
#include <thread>

int main(int argc, char** argv)
try
{
  if (argc != 2)
    throw std::runtime_error("usage: bfast_reading_benchmark STACK");
  const bfast::StackDescription stack = bfast::DescribeStack(argv[1]);
  bfast::ReadRequest request{std::vector<int>(stack.bands.size()),
                             static_cast<int>(std::thread::hardware_concurrency()),
                             static_cast<std::ptrdiff_t>(bfast::ReadShare * (256 << 20)), 256};
  std::iota(request.bands.begin(), request.bands.end(), 0);
  bfast::BlockTasks tasks;
  tasks.consume = [](const bfast::Area& /*rows*/, const bfast::BlockView& /*block*/, int /*worker*/) {};

  const auto start = std::chrono::steady_clock::now();
  bfast::BlockScheduler(bfast::OpenReader(stack, request), request).Run({0, 0, stack.width, stack.height}, tasks);
  std::cout << std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() << '\n';
  return 0;
}
catch (const std::exception& fault)
{
  std::cerr << fault.what() << '\n';
  return 1;
}
