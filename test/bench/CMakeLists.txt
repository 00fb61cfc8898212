find_package(benchmark REQUIRED)

add_executable(bfast_engine_benchmark EngineBenchmark.cxx)
bfast_configure(bfast_engine_benchmark)
target_link_libraries(bfast_engine_benchmark PRIVATE BFASTMonitor benchmark::benchmark)

if(BFAST_WITH_OTB)
  # compare.py compiles this itself, against each build. The target is for the warnings and for clang-tidy.
  add_library(bfast_engine_timer OBJECT EngineTimer.cxx)
  bfast_configure(bfast_engine_timer)

  add_executable(bfast_reading_benchmark ReadingBenchmark.cxx)
  bfast_configure(bfast_reading_benchmark)
  target_link_libraries(bfast_reading_benchmark PRIVATE BFASTMonitor)

  add_executable(bfast_stack_floor StackFloor.cxx)
  bfast_configure(bfast_stack_floor)
  target_link_libraries(bfast_stack_floor PRIVATE BFASTMonitor ${BFAST_GDAL} Threads::Threads)
endif()

if(BFAST_CUDA)
  add_executable(bfast_cuda_benchmark CudaBenchmark.cxx)
  bfast_configure(bfast_cuda_benchmark)
  target_include_directories(bfast_cuda_benchmark PRIVATE "${BFAST_SOURCE_DIR}/cuda")
  target_link_libraries(bfast_cuda_benchmark PRIVATE ${BFAST_CUDA_ENGINE} BFASTMonitor)
  set_target_properties(bfast_cuda_benchmark PROPERTIES LINKER_LANGUAGE CXX)
endif()
