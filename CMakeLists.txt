cmake_minimum_required(VERSION 3.20)
project(BFASTMonitor VERSION 1.0.0 LANGUAGES C CXX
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
  # The order matters: OTB needs Boost's targets, wants Qt unless components are named, and resets the C++ standard.
  find_package(Boost REQUIRED COMPONENTS filesystem serialization)
  find_package(OTB REQUIRED COMPONENTS OTBApplicationEngine OTBCommandLine OTBTestKernel)
  list(APPEND CMAKE_MODULE_PATH ${OTB_CMAKE_DIR})
  include(${OTB_USE_FILE})
  include(BFASTOptions)
  find_path(BFAST_OTB_APPLICATIONS otbapp_BandMath.so DOC "The stock OTB's applications"
    HINTS "${OTB_INSTALL_PREFIX}" PATH_SUFFIXES lib/${CMAKE_LIBRARY_ARCHITECTURE}/otb/applications lib/otb/applications)

  set(OTB_BUILD_MODULE_AS_STANDALONE ON CACHE BOOL "Build against an installed OTB" FORCE)
  set(OTB_INSTALL_APP_DIR lib/otb/applications)
  # OTB writes the prefix into its install rules, which would defeat `cmake --install --prefix` and CPack.
  set(CMAKE_INSTALL_PREFIX .)
  include(OTBModuleExternal)
  unset(CMAKE_INSTALL_PREFIX)
  include(BFASTPackage)
endif()
