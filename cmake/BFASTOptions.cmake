# What every target of the module is built with.

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 9)
  message(FATAL_ERROR "BFASTMonitor needs GCC 9 or later, not ${CMAKE_CXX_COMPILER_VERSION}.")
endif()
find_package(Threads REQUIRED)

if(BFAST_WITH_OTB)
  include(BFASTFileLibraries)
endif()

include(BFASTHighway)

option(BFAST_WERROR "Treat warnings as errors" OFF)
option(BFAST_WITH_CUDA "Build the CUDA engine where a toolkit is found" ON)
option(BFAST_WITH_MPI "Build otbmpi_BFASTMonitor where MPI is found" ON)

set(MPI_C_FOUND OFF)
if(BFAST_WITH_MPI AND BFAST_WITH_OTB)
  # MPI is optional, and the line below says whether it was found.
  find_package(MPI QUIET COMPONENTS C)
endif()

set(BFAST_CUDA OFF)
if(BFAST_WITH_CUDA)
  include(BFASTCuda)
endif()
message(STATUS "BFASTMonitor: CUDA engine ${BFAST_CUDA}, MPI ${MPI_C_FOUND}")

set(BFAST_SOURCE_DIR "${CMAKE_CURRENT_SOURCE_DIR}")
# One process may hold both the OTB module and the Python package, and each must open its own.
if(BFAST_WITH_OTB)
  set(BFAST_CUDA_LIBRARY otbBFASTMonitorCuda-${PROJECT_VERSION})
else()
  set(BFAST_CUDA_LIBRARY bfastCuda-${PROJECT_VERSION})
endif()

function(bfast_configure_compiler target)
  target_include_directories(${target} PRIVATE "${BFAST_SOURCE_DIR}/include")
  target_compile_definitions(${target} PRIVATE BFAST_VERSION="${PROJECT_VERSION}"
    BFAST_CUDA_LIBRARY="${CMAKE_SHARED_MODULE_PREFIX}${BFAST_CUDA_LIBRARY}${CMAKE_SHARED_MODULE_SUFFIX}")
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
  target_include_directories(${target} SYSTEM PRIVATE ${OTB_INCLUDE_DIRS} ${BFAST_GDAL_HEADERS})
endfunction()

# The vector engine's sources, for the library and for its sanitised copy in the tests.
function(bfast_configure_vector target)
  target_include_directories(${target} SYSTEM PRIVATE "${BFAST_HIGHWAY_DIR}")
  # Highway includes the source again by its own name.
  set_target_properties(${target} PROPERTIES UNITY_BUILD OFF)
endfunction()
