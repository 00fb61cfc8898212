# CPack's own scan would make cuBLAS and MPI requirements, so only what every user loads is scanned.

if(NOT CPACK_BFAST_OTB_PREFIX STREQUAL /usr)
  message(FATAL_ERROR "The package is for Debian's OTB, not that in ${CPACK_BFAST_OTB_PREFIX}. Use cmake --install.")
endif()

file(GLOB binaries "${CPACK_BFAST_BUILD_DIR}/lib/libotbBFASTMonitor-*.so" "${CPACK_BFAST_BUILD_DIR}/lib/otb/applications/*.so")
# dpkg-shlibdeps insists on a source package around it.
file(WRITE "${CPACK_BFAST_BUILD_DIR}/package/debian/control" "")
execute_process(COMMAND dpkg-shlibdeps --ignore-missing-info -O ${binaries}
  WORKING_DIRECTORY "${CPACK_BFAST_BUILD_DIR}/package" OUTPUT_VARIABLE libraries OUTPUT_STRIP_TRAILING_WHITESPACE
  ERROR_VARIABLE complaint RESULT_VARIABLE failed)
if(failed)
  message(FATAL_ERROR "dpkg-shlibdeps failed (${failed}): ${complaint}")
endif()
string(REPLACE "shlibs:Depends=" "" libraries "${libraries}")
set(CPACK_DEBIAN_PACKAGE_DEPENDS "${libraries}, otb-bin, otb-qgis, libotb-apps")
