cmake_minimum_required(VERSION 3.16...3.20)
project(BFASTMonitor VERSION 1.1.0 LANGUAGES C CXX
  DESCRIPTION "Break detection in satellite image time series for Orfeo ToolBox")

set(BFASTMonitor_LIBRARIES BFASTMonitor)
list(APPEND CMAKE_MODULE_PATH "${CMAKE_CURRENT_SOURCE_DIR}/cmake")

option(BFAST_WITH_OTB "Build the OTB module; without it, only the engines are built, which need no OTB or GDAL" ON)
if(NOT OTB_SOURCE_DIR AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

if(NOT BFAST_WITH_OTB)
  include(BFASTOptions)
  set(CMAKE_LIBRARY_OUTPUT_DIRECTORY "${CMAKE_BINARY_DIR}/lib")
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${CMAKE_BINARY_DIR}/bin")
  find_package(GTest CONFIG QUIET)
  option(BUILD_TESTING "Build the tests" ${GTest_FOUND})
  add_subdirectory(src)
  if(BUILD_TESTING)
    enable_testing()
    add_subdirectory(test)
  endif()
elseif(OTB_SOURCE_DIR)
  include(BFASTOptions)
  otb_module_impl()
else()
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
