# Sets BFAST_HIGHWAY_DIR. Only Highway's headers are compiled in, so nothing of it is built or linked.

find_path(BFAST_HIGHWAY_DIR hwy/detect_targets.h HINTS "${hwy_DIR}/../../../include" PATHS "$ENV{CONDA_PREFIX}/include"
  DOC "Holds Highway's folder hwy/")
if(EXISTS "${BFAST_HIGHWAY_DIR}/hwy/highway.h")
  file(STRINGS "${BFAST_HIGHWAY_DIR}/hwy/highway.h" too_old REGEX "define HWY_MAJOR 0")
  if(NOT too_old)
    return()
  endif()
endif()

# Highway is not on PyPI, and pip cannot install a system's package. So only a build by pip downloads it.
if(SKBUILD)
  set(release 1.2.0)
  set(BFAST_HIGHWAY_URL https://github.com/google/highway/archive/refs/tags/${release}.tar.gz CACHE STRING
    "Highway's release, or a copy of it")
  set(BFAST_HIGHWAY_SHA256 7e0be78b8318e8bdbf6fa545d2ecb4c90f947df03f7aadc42c1967f019e63343 CACHE STRING "Its digest")
  set(archive "${CMAKE_CURRENT_BINARY_DIR}/highway.tar.gz")
  message(STATUS "BFASTMonitor: downloading ${BFAST_HIGHWAY_URL}")
  file(DOWNLOAD "${BFAST_HIGHWAY_URL}" "${archive}" TLS_VERIFY ON INACTIVITY_TIMEOUT 60 STATUS outcome)
  list(GET outcome 0 failed)
  file(SHA256 "${archive}" digest)
  if(failed)
    set(fault " Its download from ${BFAST_HIGHWAY_URL} failed: ${outcome}.")
  elseif(NOT digest STREQUAL BFAST_HIGHWAY_SHA256)
    set(fault " Its download from ${BFAST_HIGHWAY_URL} has a wrong SHA-256 digest.")
  else()
    execute_process(COMMAND ${CMAKE_COMMAND} -E tar xf "${archive}" WORKING_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
    set(BFAST_HIGHWAY_DIR "${CMAKE_CURRENT_BINARY_DIR}/highway-${release}" CACHE PATH "Holds Highway's folder hwy/" FORCE)
    return()
  endif()
endif()

message(FATAL_ERROR "BFASTMonitor needs the headers of Highway 1.0 or later.${fault} Install libhwy-dev, or unpack a "
  "release from https://github.com/google/highway and give -DBFAST_HIGHWAY_DIR=FOLDER; it need not be built.")
