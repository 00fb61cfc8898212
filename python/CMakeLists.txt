# The compiled half of the Python package. scikit-build-core adds the other, which is the folder bfastmonitor.

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_native STABLE_ABI NB_SUPPRESS_WARNINGS Module.cxx)
bfast_configure_compiler(_native)
target_include_directories(_native PRIVATE "${BFAST_SOURCE_DIR}/src")
target_link_libraries(_native PRIVATE BFASTMonitor)

# The engines are a library of their own, as the CUDA engine links to them too.
set_target_properties(_native BFASTMonitor PROPERTIES INSTALL_RPATH "$ORIGIN")
install(TARGETS _native BFASTMonitor LIBRARY DESTINATION bfastmonitor)
if(BFAST_CUDA)
  # cuBLAS is too large for a wheel. It is looked for where NVIDIA's packages on PyPI put it, and then in the system.
  set_target_properties(BFASTMonitorCuda PROPERTIES INSTALL_RPATH
    "$ORIGIN;$ORIGIN/../nvidia/cu${CUDAToolkit_VERSION_MAJOR}/lib;$ORIGIN/../nvidia/cublas/lib;${CUDAToolkit_LIBRARY_DIR}")
  install(TARGETS BFASTMonitorCuda LIBRARY DESTINATION bfastmonitor)
endif()

# The module holds code of nanobind and of its hash map, whose licences must go with it.
file(GLOB licence "${nanobind_DIR}/../../nanobind-*.dist-info/licenses/LICENSE")
install(FILES ${licence} DESTINATION "${SKBUILD_METADATA_DIR}/licenses/python/nanobind")
install(FILES "${nanobind_DIR}/../ext/robin_map/include/tsl/robin_map.h" OPTIONAL
  DESTINATION "${SKBUILD_METADATA_DIR}/licenses/python/robin-map")

# The functions and their keywords come from the tables of keys, so the stub that declares them does too.
set(stub "${CMAKE_CURRENT_BINARY_DIR}/__init__.pyi")
add_custom_command(OUTPUT "${stub}" DEPENDS _native BFASTMonitor write_stub.py bfastmonitor/__init__.py
  COMMAND Python::Interpreter -B "${CMAKE_CURRENT_SOURCE_DIR}/write_stub.py" $<TARGET_FILE:_native> "${stub}" VERBATIM)
add_custom_target(bfast_stub ALL DEPENDS "${stub}")
install(FILES "${stub}" DESTINATION bfastmonitor)
