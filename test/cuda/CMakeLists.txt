set(cuda "${BFAST_SOURCE_DIR}/cuda")
include_directories("${cuda}")
include_directories(SYSTEM ${CUDAToolkit_INCLUDE_DIRS})

bfast_test_objects(bfast_cuda_engines CudaEngines.cxx)

# On a real device; skipped where there is none.
bfast_test_program(bfast_cuda_device_test bfast_cuda_engines bfast_engine_tests bfast_cuda bfast_core)
set_target_properties(bfast_cuda_device_test PROPERTIES LINKER_LANGUAGE CXX)
set_tests_properties(bfast_cuda_device_test PROPERTIES SKIP_REGULAR_EXPRESSION "PASSED  . 0 tests")

# Writes one of the engine's sources as C++ for the stand-in, with a fault in it if one is given.
function(bfast_copy_for_standin source copy)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${cuda}/${source}")
  file(READ "${cuda}/${source}" text)
  if(ARGC GREATER 2)
    string(FIND "${text}" "${ARGV2}" position)
    if(position EQUAL -1)
      message(FATAL_ERROR "${source} no longer holds '${ARGV2}': update the faults in test/cuda/CMakeLists.txt")
    endif()
    string(REPLACE "${ARGV2}" "${ARGV3}" text "${text}")
  endif()
  file(GENERATE OUTPUT "${copy}" CONTENT "#include \"standin/KernelLanguage.h\"\n${text}")
endfunction()
include_directories(.)

bfast_copy_for_standin(Kernels.cu Kernels.cxx)
set(kernels "${CMAKE_CURRENT_BINARY_DIR}/Kernels.cxx")
set(rest "${cuda}/CudaEngine.cxx" "${cuda}/DevicePlan.cxx" "${cuda}/SelfCheck.cxx" standin/Blas.cxx standin/Runtime.cxx)
bfast_sanitised_objects(bfast_standin_rest address,undefined ${rest})
bfast_sanitised_objects(bfast_standin_Lane address,undefined "${cuda}/Lane.cxx")
bfast_sanitised_objects(bfast_standin_Kernels address,undefined "${kernels}")
bfast_test_objects(bfast_standin_tests StandInTest.cxx)
set(common bfast_standin_rest bfast_core_sanitised bfast_cuda_engines bfast_engine_tests bfast_standin_tests)
bfast_test_program(bfast_cuda_standin_test bfast_standin_Lane bfast_standin_Kernels ${common})

# The same tests must fail, in the given way, with each of these faults.
function(bfast_expect_caught name source intact right wrong symptom)
  bfast_copy_for_standin(${source} ${name}.cxx "${right}" "${wrong}")
  bfast_sanitised_objects(bfast_${name} address,undefined "${CMAKE_CURRENT_BINARY_DIR}/${name}.cxx")
  set_target_properties(bfast_${name} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  bfast_test_program(bfast_cuda_catches_${name} bfast_${name} ${intact} ${common})
  set_tests_properties(bfast_cuda_catches_${name} PROPERTIES PASS_REGULAR_EXPRESSION "${symptom}"
    ENVIRONMENT "GTEST_FILTER=EngineTest.AgreesWithThePerPixelVersion/*")
endfunction()
bfast_expect_caught(dropped_synchronisation Lane.cxx bfast_standin_Kernels
  "Wait(); // for the results" "" "break of pixel")
bfast_expect_caught(wrong_leading_dimension Lane.cxx bfast_standin_Kernels
  "tableLeading = columns" "tableLeading = rows" "cuBLAS failed to multiply")
bfast_expect_caught(missing_bounds_check Kernels.cu bfast_standin_Lane
  "pixel >= chunk.block.pixelCount" "false" "AddressSanitizer")

# The stand-in under the names of the CUDA library and the driver, for the applications' tests. It is never installed.
add_library(bfast_standin_library MODULE "${cuda}/Lane.cxx" "${kernels}" ${rest})
bfast_configure(bfast_standin_library)
target_link_libraries(bfast_standin_library PRIVATE BFASTMonitor)
set_target_properties(bfast_standin_library PROPERTIES OUTPUT_NAME ${BFAST_CUDA_LIBRARY} EXPORT_COMPILE_COMMANDS OFF
  LIBRARY_OUTPUT_DIRECTORY "${CMAKE_BINARY_DIR}/standin")
add_custom_command(TARGET bfast_standin_library POST_BUILD COMMAND ${CMAKE_COMMAND} -E create_symlink
  $<TARGET_FILE_NAME:bfast_standin_library> "${CMAKE_BINARY_DIR}/standin/libcuda.so.1")
