set(cuda "${BFAST_SOURCE_DIR}/cuda")
include_directories(. "${cuda}")
include_directories(SYSTEM ${CUDAToolkit_INCLUDE_DIRS})

bfast_test_objects(bfast_cuda_engines CudaEngines.cxx)

# On a real device; skipped where there is none.
bfast_test_program(bfast_cuda_device_test bfast_cuda_engines bfast_engine_tests ${BFAST_CUDA_ENGINE} bfast_text bfast_core)
set_tests_properties(bfast_cuda_device_test PROPERTIES SKIP_REGULAR_EXPRESSION "PASSED  . 0 tests")

# The interpreter makes its own checks, and is too slow with the sanitisers' or without this CPU's vectors.
add_library(bfast_ptx OBJECT ptx/Memory.cxx ptx/Module.cxx ptx/Operations.cxx ptx/Run.cxx)
bfast_configure(bfast_ptx)
target_compile_options(bfast_ptx PRIVATE -O2 -ftree-vectorize -fno-trapping-math -march=native)
add_library(bfast_standin OBJECT standin/Blas.cxx standin/Launch.cxx standin/Runtime.cxx)
bfast_configure(bfast_standin)

# The objects of the shipped library, with the stand-in in place of the runtime that CMake would add for them.
set(standin bfast_standin bfast_ptx)
foreach(kernel Fused Redo)
  set(${kernel} $<TARGET_OBJECTS:bfast_kernel_${kernel}>)
endforeach()

get_target_property(host bfast_cuda_host SOURCES)
list(TRANSFORM host PREPEND "${cuda}/")
bfast_sanitised_objects(bfast_cuda_host_sanitised address,undefined ${host})
bfast_sanitised_objects(bfast_cuda_host_threads thread ${host})
set_target_properties(bfast_cuda_host_sanitised bfast_cuda_host_threads PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

bfast_test_objects(bfast_standin_tests InterpreterTest.cxx KernelTest.cxx QueueTest.cxx StandInTest.cxx)
set(tests bfast_cuda_engines bfast_engine_tests ${standin})
bfast_test_program(bfast_cuda_standin_test bfast_cuda_host_sanitised bfast_core_sanitised bfast_standin_tests
  ${tests} ${Fused} ${Redo})
# The longest test starts first. The cases left out are slow, and tell nothing more where every pixel is redone.
set_tests_properties(bfast_cuda_standin_test PROPERTIES COST 1000
  ENVIRONMENT "GTEST_FILTER=-*Neighbours/CudaRedo:*TooClose*/CudaRedo:*AnyLength/CudaRedo")
bfast_test_program(bfast_cuda_thread_test bfast_cuda_host_threads bfast_text bfast_core bfast_standin_tests ${tests} ${Fused} ${Redo})
set_tests_properties(bfast_cuda_thread_test PROPERTIES ENVIRONMENT "GTEST_FILTER=Queue.*")

add_executable(bfast_cuda_counts Counts.cxx)
bfast_configure(bfast_cuda_counts)
target_link_libraries(bfast_cuda_counts PRIVATE bfast_cuda_host bfast_text bfast_core bfast_simulate ${standin} ${Fused} ${Redo} Threads::Threads)
add_test(NAME bfast_cuda_counts COMMAND bfast_cuda_counts --check)

# The engine's tests must fail, in the given way, with each of these faults in one of its sources.
function(bfast_expect_caught name source right wrong symptom)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${cuda}/${source}")
  file(READ "${cuda}/${source}" text)
  string(FIND "${text}" "${right}" position)
  if(position EQUAL -1)
    message(FATAL_ERROR "${source} no longer holds '${right}': update the faults in test/cuda/CMakeLists.txt")
  endif()
  string(REPLACE "${right}" "${wrong}" text "${text}")
  # The kernels for any model are enough here, and compile in a fraction of the time.
  string(REPLACE "VisitTermCount(" "VisitTermCount<0>(" text "${text}")
  cmake_path(GET source STEM part)
  cmake_path(GET source EXTENSION extension)
  set(copy "${CMAKE_CURRENT_BINARY_DIR}/${name}${extension}")
  file(GENERATE OUTPUT "${copy}" CONTENT "${text}")

  if(extension STREQUAL .cu)
    add_library(bfast_${name} OBJECT "${copy}")
    bfast_configure_kernels(bfast_${name})
    set_target_properties(bfast_${name} PROPERTIES CUDA_ARCHITECTURES 75-virtual)
    set(${part} $<TARGET_OBJECTS:bfast_${name}>)
    set(objects bfast_cuda_host)
  else()
    list(TRANSFORM host REPLACE ".*/${source}$" "${copy}")
    bfast_test_objects(bfast_${name} ${host})
    set(objects bfast_${name})
  endif()
  set_target_properties(bfast_${name} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  bfast_test_program(bfast_cuda_catches_${name} ${objects} bfast_text bfast_core ${tests} ${Fused} ${Redo})
  set_tests_properties(bfast_cuda_catches_${name} PROPERTIES PASS_REGULAR_EXPRESSION "${symptom}"
    ENVIRONMENT "GTEST_FILTER=EngineTest.ReadsEveryTypeAndLayoutAlike/*:EngineTest.MosumCrosses*")
endfunction()
bfast_expect_caught(dropped_synchronisation Lane.cxx "m_Stream.Wait(); // for the results" "" "results.StatusAt")
bfast_expect_caught(wrong_leading_dimension Redoer.cxx "tableLeading = columns" "tableLeading = rows"
  "cuBLAS failed to multiply")
bfast_expect_caught(missing_bounds_check kernels/Redo.cu "index >= batch.count" "false" "out of the bounds of device memory")
bfast_expect_caught(missing_barrier kernels/Fused.cu "__syncthreads();" "" "without a barrier")

# The stand-in under the names of the CUDA library and the driver, for the applications' tests. It is never installed.
add_library(bfast_standin_library MODULE)
target_link_libraries(bfast_standin_library PRIVATE bfast_cuda_host ${standin} ${Fused} ${Redo} BFASTMonitor Threads::Threads)
set_target_properties(bfast_standin_library PROPERTIES OUTPUT_NAME ${BFAST_CUDA_LIBRARY}
  LIBRARY_OUTPUT_DIRECTORY "${CMAKE_BINARY_DIR}/standin")
add_custom_command(TARGET bfast_standin_library POST_BUILD COMMAND ${CMAKE_COMMAND} -E create_symlink
  $<TARGET_FILE_NAME:bfast_standin_library> "${CMAKE_BINARY_DIR}/standin/libcuda.so.1")
