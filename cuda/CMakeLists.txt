# A library of its own, opened on demand: linking cuBLAS would slow every start, and fail where it is missing.

add_library(bfast_cuda OBJECT CudaEngine.cxx DevicePlan.cxx Lane.cxx SelfCheck.cxx Kernels.cu)
bfast_configure(bfast_cuda)
set_target_properties(bfast_cuda PROPERTIES CUDA_STANDARD 17)
target_compile_options(bfast_cuda PRIVATE
  "$<$<COMPILE_LANGUAGE:CUDA>:--threads=0;$<$<BOOL:${BFAST_WERROR}>:--Werror=all-warnings>>")
target_link_libraries(bfast_cuda PUBLIC CUDA::cublas CUDA::cudart_static)

add_library(BFASTMonitorCuda MODULE)
target_link_libraries(BFASTMonitorCuda PRIVATE bfast_cuda BFASTMonitor)
# QGIS clears the environment, so the way to cuBLAS is kept in the library.
set_target_properties(BFASTMonitorCuda PROPERTIES OUTPUT_NAME ${BFAST_CUDA_LIBRARY} LINKER_LANGUAGE CXX
  LIBRARY_OUTPUT_DIRECTORY "$<TARGET_FILE_DIR:BFASTMonitor>" INSTALL_RPATH "$ORIGIN;${CUDAToolkit_LIBRARY_DIR}")
install(TARGETS BFASTMonitorCuda LIBRARY DESTINATION lib)
