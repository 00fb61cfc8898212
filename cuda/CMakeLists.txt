# A library of its own, opened on demand: linking cuBLAS would slow every start, and fail where it is missing.

function(bfast_configure_cuda target)
  bfast_configure_compiler(${target})
  target_include_directories(${target} PRIVATE "${BFAST_SOURCE_DIR}/cuda"
    $<TARGET_PROPERTY:bfast_core,INTERFACE_INCLUDE_DIRECTORIES>)
  target_include_directories(${target} SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
endfunction()

function(bfast_configure_kernels target)
  bfast_configure_cuda(${target})
  set_target_properties(${target} PROPERTIES CUDA_STANDARD 17)
  # The tests find the PTX in the objects.
  target_compile_options(${target} PRIVATE
    $<$<BOOL:${BFAST_WERROR}>:--Werror=all-warnings> $<$<BOOL:${BUILD_TESTING}>:--no-compress>)
endfunction()

foreach(kernel Fused Redo)
  add_library(bfast_kernel_${kernel} OBJECT kernels/${kernel}.cu)
  bfast_configure_kernels(bfast_kernel_${kernel})
  target_compile_options(bfast_kernel_${kernel} PRIVATE --threads=0 -Wno-deprecated-gpu-targets -Xptxas=--warn-on-spills ${BFAST_CUDA_CODE})
endforeach()

add_library(bfast_cuda_host OBJECT ChunkQueue.cxx CudaEngine.cxx CudaEntry.cxx DevicePlan.cxx HostChunk.cxx Lane.cxx
  LanePool.cxx Packing.cxx Redoer.cxx SelfCheck.cxx)
bfast_configure_cuda(bfast_cuda_host)

set(BFAST_CUDA_ENGINE bfast_cuda_host bfast_kernel_Fused bfast_kernel_Redo CUDA::cublas CUDA::cudart_static
  Threads::Threads CACHE INTERNAL "What a program links for the engine on a real device")

add_library(BFASTMonitorCuda MODULE)
target_link_libraries(BFASTMonitorCuda PRIVATE ${BFAST_CUDA_ENGINE} BFASTMonitor)
# QGIS clears the environment, so the way to cuBLAS is kept in the library.
set_target_properties(BFASTMonitorCuda PROPERTIES OUTPUT_NAME ${BFAST_CUDA_LIBRARY} LINKER_LANGUAGE CXX
  LIBRARY_OUTPUT_DIRECTORY "$<TARGET_FILE_DIR:BFASTMonitor>" INSTALL_RPATH "$ORIGIN;${CUDAToolkit_LIBRARY_DIR}")
if(BFAST_WITH_OTB)
  install(TARGETS BFASTMonitorCuda LIBRARY DESTINATION lib)
endif()
