# Finds the one OTB that the module is built with, and has all other libraries looked for beside it first.
# Sets BFAST_OTB_PREFIX, BFAST_OTB_APPLICATIONS and BFAST_OTB_COMPONENTS.

# find_package would pass over a wrong name in silence, and take the system's OTB.
function(bfast_locate_otb named result)
  get_filename_component(named "${named}" ABSOLUTE)
  file(GLOB_RECURSE configs "${named}/lib/cmake/OTBConfig.cmake" "${named}/lib64/cmake/OTBConfig.cmake"
    "${named}/lib/${CMAKE_LIBRARY_ARCHITECTURE}/cmake/OTBConfig.cmake")
  if(EXISTS "${named}/OTBConfig.cmake")
    set(configs "${named}/OTBConfig.cmake")
  endif()
  list(LENGTH configs count)
  if(NOT count EQUAL 1)
    message(FATAL_ERROR "${named} holds ${count} files OTBConfig.cmake. Set OTB_DIR to the folder of one OTB, "
      "with its development files.")
  endif()
  get_filename_component(folder "${configs}/.." REALPATH)
  set(${result} "${folder}" PARENT_SCOPE)
endfunction()

set(named "${OTB_DIR}" "$ENV{OTB_DIR}" "$ENV{OTB_INSTALL_DIR}")
list(FILTER named EXCLUDE REGEX "^$|-NOTFOUND$")
if(NOT named)
  # No OTB has this version, so all are listed and none is loaded.
  find_package(OTB 0.0.1 EXACT QUIET CONFIG)
  set(named ${OTB_CONSIDERED_CONFIGS})
  list(TRANSFORM named REPLACE "/OTBConfig.cmake$" "")
endif()
if(NOT named)
  message(FATAL_ERROR "No OTB was found. Source the otbenv.profile of OTB 8.1 or later, or set OTB_DIR to its folder.")
endif()
list(GET named 0 named)
bfast_locate_otb("${named}" folder)
if(BFAST_FIRST_OTB AND NOT BFAST_FIRST_OTB STREQUAL folder)
  message(FATAL_ERROR "${CMAKE_BINARY_DIR} was built with the OTB in ${BFAST_FIRST_OTB}, and would mix it with the "
    "one in ${folder}. Remove that build, or use another folder.")
endif()
set(OTB_DIR "${folder}" CACHE PATH "OTB's folder, or that of its OTBConfig.cmake" FORCE)

include("${OTB_DIR}/OTBConfigVersion.cmake")
if(PACKAGE_VERSION VERSION_LESS 8.1)
  message(FATAL_ERROR "${OTB_DIR} holds OTB ${PACKAGE_VERSION}. Set OTB_DIR to the folder of 8.1 or later.")
elseif(PACKAGE_VERSION VERSION_LESS 10)
  # With none named, OTB 8 wants Qt.
  set(BFAST_OTB_COMPONENTS OTBImageIO)
  set(components OTBApplicationEngine OTBCommandLine)
else()
  set(BFAST_OTB_COMPONENTS Core)
  set(components Core)
endif()
set(BFAST_FIRST_OTB "${OTB_DIR}" CACHE INTERNAL "The OTB whose libraries this cache names")

# OTB's binary package has its own ITK, Boost, GDAL and libtiff.
string(REGEX REPLACE "/lib(64|/${CMAKE_LIBRARY_ARCHITECTURE})?/cmake/[^/]+$" "" prefix "${OTB_DIR}")
list(PREPEND CMAKE_PREFIX_PATH "${prefix}")
# Debian's ITK loads GDCM, which prints a page about each program of its own that is not installed. None is needed.
set(CMAKE_MESSAGE_LOG_LEVEL NOTICE)
find_package(OTB REQUIRED COMPONENTS ${components})
unset(CMAKE_MESSAGE_LOG_LEVEL)
find_package(Boost REQUIRED OPTIONAL_COMPONENTS filesystem serialization)
list(APPEND CMAKE_MODULE_PATH ${OTB_CMAKE_DIR})
include(${OTB_USE_FILE})

get_target_property(launcher otbApplicationLauncherCommandLine LOCATION)
get_filename_component(prefix "${launcher}/../.." REALPATH)
set(BFAST_OTB_PREFIX "${prefix}" CACHE INTERNAL "Holds OTB's bin/")
set(BFAST_OTB_APPLICATIONS "${OTB_APPLICATION_PATH}" CACHE INTERNAL "The stock applications")
message(STATUS "BFASTMonitor: OTB ${OTB_VERSION} in ${BFAST_OTB_PREFIX}")
