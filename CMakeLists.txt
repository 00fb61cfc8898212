cmake_minimum_required(VERSION 3.16...3.20)
project(BFASTMonitor VERSION 1.1.0 LANGUAGES C CXX
  DESCRIPTION "Break detection in satellite image time series for Orfeo ToolBox")

set(BFASTMonitor_LIBRARIES BFASTMonitor)
list(APPEND CMAKE_MODULE_PATH "${CMAKE_CURRENT_SOURCE_DIR}/cmake")

if(OTB_SOURCE_DIR)
  include(BFASTOptions)
  otb_module_impl()
else()
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  include(BFASTFindOtb)
  include(BFASTOptions)

  # So that the libraries of this OTB are found without any variable, as in QGIS.
  set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
  configure_file(cmake/RefuseOtherOtb.cmake.in package/RefuseOtherOtb.cmake @ONLY)
  install(SCRIPT "${CMAKE_CURRENT_BINARY_DIR}/package/RefuseOtherOtb.cmake")

  set(OTB_BUILD_MODULE_AS_STANDALONE ON CACHE BOOL "Build against an installed OTB" FORCE)
  set(OTB_INSTALL_APP_DIR lib/otb/applications)
  # OTB writes the prefix into its install rules, which would defeat `cmake --install --prefix` and CPack.
  set(CMAKE_INSTALL_PREFIX .)
  include(OTBModuleExternal)
  unset(CMAKE_INSTALL_PREFIX)
  add_subdirectory(qgis)
  include(BFASTPackage)
endif()
