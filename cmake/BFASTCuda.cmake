# Turns BFAST_CUDA on where there is a CUDA toolkit that works. BFAST_CUDA_CODE gets nvcc's options for the
# architectures, unless the user has chosen those.

if(CMAKE_VERSION VERSION_LESS 3.20)
  message(STATUS "BFASTMonitor: the CUDA engine needs CMake 3.20 or later, such as that of `pip install cmake`")
  return()
endif()

find_package(CUDAToolkit QUIET)
if(NOT CUDAToolkit_FOUND)
  return()
endif()

function(bfast_warn_of_cuda reason)
  message(WARNING "The CUDA toolkit ${CUDAToolkit_VERSION} is not usable, so this build has only the CPU engine. "
    "-DBFAST_WITH_CUDA=OFF silences this. ${reason}")
endfunction()

if(NOT TARGET CUDA::cublas OR CUDAToolkit_VERSION VERSION_LESS 11.5)
  bfast_warn_of_cuda("It must be 11.5 or later, with cuBLAS.")
  return()
endif()

set(nvcc "${CUDAToolkit_NVCC_EXECUTABLE}")
if(CMAKE_CUDA_COMPILER)
  set(nvcc "${CMAKE_CUDA_COMPILER}")
elseif(DEFINED ENV{CUDACXX})
  separate_arguments(nvcc UNIX_COMMAND "$ENV{CUDACXX}")
endif()

# enable_language() ends the whole configuration if it fails, so the compiler is tried first, as CMake will call it.
separate_arguments(flags UNIX_COMMAND "$ENV{CUDAFLAGS} ${CMAKE_CUDA_FLAGS}")
if(CMAKE_CUDA_HOST_COMPILER)
  list(APPEND flags "-ccbin=${CMAKE_CUDA_HOST_COMPILER}")
elseif(DEFINED ENV{CUDAHOSTCXX})
  list(APPEND flags "-ccbin=$ENV{CUDAHOSTCXX}")
endif()
set(trial "${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/CudaTrial")
file(WRITE "${trial}.cu" "#include <cublas_v2.h>\n#include <kernels/Kernels.h>\n__global__ void Kernel() {}\nint main() {}\n")
foreach(folder cuda include src)
  list(APPEND flags "-I${CMAKE_CURRENT_SOURCE_DIR}/${folder}")
endforeach()
execute_process(COMMAND ${nvcc} ${flags} -std=c++17 "${trial}.cu" -o "${trial}"
  RESULT_VARIABLE failed OUTPUT_VARIABLE complaint ERROR_VARIABLE complaint)
if(failed)
  string(SUBSTRING "${complaint}" 0 600 complaint)
  bfast_warn_of_cuda("If the host's compiler is too new for it, name an older one in CMAKE_CUDA_HOST_COMPILER. \
${nvcc} failed (${failed}):\n${complaint}")
  return()
endif()

# Code for one architecture also runs on later ones of its generation, and PTX on later generations. All of it is made
# from one PTX, which compiles sooner, and is the one that the tests run.
if(NOT CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  execute_process(COMMAND ${nvcc} --list-gpu-code OUTPUT_VARIABLE known)
  set(BFAST_CUDA_GENERATIONS 60,70,75,80,90,100,120 CACHE STRING "To compile for, as far as the toolkit knows them")
  string(REPLACE , | wanted "${BFAST_CUDA_GENERATIONS}")
  string(REGEX MATCHALL "sm_(${wanted})\n" codes "${known}\n")
  list(TRANSFORM codes STRIP)
  list(SORT codes COMPARE NATURAL)
  list(GET codes 0 oldest)
  string(REPLACE sm_ compute_ ptx ${oldest})
  list(JOIN codes , codes)
  set(BFAST_CUDA_CODE --gpu-architecture=${ptx} --gpu-code=${ptx},${codes})
  # Else CMake would cache a default, which the next configuration would take for the user's choice.
  set(CMAKE_CUDA_ARCHITECTURES OFF CACHE STRING "CUDA architectures; OFF for all that the toolkit has, and PTX")
endif()

if(NOT CMAKE_CUDA_COMPILER AND NOT DEFINED ENV{CUDACXX})
  set(CMAKE_CUDA_COMPILER "${nvcc}" CACHE FILEPATH "CUDA compiler")
endif()
enable_language(CUDA)
set(BFAST_CUDA ON)
