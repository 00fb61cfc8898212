# What every target of the module is built with.

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_package(Threads REQUIRED)
find_package(TIFF 4.5 REQUIRED)
find_package(hwy CONFIG REQUIRED)
find_package(GDAL REQUIRED)

option(BFAST_WERROR "Treat warnings as errors" OFF)
option(BFAST_WITH_CUDA "Build the CUDA engine where a toolkit is found" ON)
option(BFAST_WITH_MPI "Build otbmpi_BFASTMonitor where MPI is found" ON)

if(BFAST_WITH_MPI)
  find_package(MPI COMPONENTS C)
endif()

set(BFAST_CUDA OFF)
if(BFAST_WITH_CUDA)
  include(BFASTCuda)
endif()
message(STATUS "BFASTMonitor: CUDA engine ${BFAST_CUDA}, MPI ${MPI_C_FOUND}")

set(BFAST_SOURCE_DIR "${CMAKE_CURRENT_SOURCE_DIR}")
set(BFAST_CUDA_LIBRARY otbBFASTMonitorCuda-${PROJECT_VERSION})

function(bfast_configure_compiler target)
  target_include_directories(${target} PRIVATE "${BFAST_SOURCE_DIR}/include")
  # A product fused in one place and not in another would make a pixel depend on the path that its neighbours take.
  target_compile_options(${target} PRIVATE
    "$<$<COMPILE_LANGUAGE:CXX>:-ffp-contract=off;-fno-math-errno;-Wall;-Wextra;$<$<BOOL:${BFAST_WERROR}>:-Werror>>")
  # Only the vector engine gains from -O3, which takes much longer to compile.
  target_compile_options(${target} PRIVATE "$<$<AND:$<COMPILE_LANGUAGE:CXX>,$<CONFIG:Release>>:-O2>")
endfunction()

# For applications and tests, which may use every folder and library.
function(bfast_configure target)
  bfast_configure_compiler(${target})
  target_include_directories(${target} PRIVATE "${BFAST_SOURCE_DIR}/src")
  # Warnings are for this module's code.
  target_include_directories(${target} SYSTEM PRIVATE ${OTB_INCLUDE_DIRS} ${GDAL_INCLUDE_DIRS})
endfunction()

# The vector engine's sources, for the library and for its sanitised copy in the tests. Further arguments name
# instruction sets to leave out.
function(bfast_configure_vector target)
  target_link_libraries(${target} PRIVATE hwy::hwy)
  # Highway includes the source again by its own name.
  set_target_properties(${target} PROPERTIES UNITY_BUILD OFF)
  # Vectors of a size known only at run time cannot be held in arrays.
  set(disabled HWY_SSSE3 HWY_SSE4 HWY_AVX3_DL HWY_SVE HWY_SVE2 HWY_SVE_256 HWY_SVE2_128 HWY_RVV ${ARGN})
  list(JOIN disabled | disabled)
  target_compile_definitions(${target} PRIVATE "HWY_DISABLED_TARGETS=(${disabled})")
endfunction()
