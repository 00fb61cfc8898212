set(libraries BFASTMonitor ${OTBApplicationEngine_LIBRARIES} ${BFAST_GDAL})

# All of these targets have the same flags, since they share one precompiled copy of OTB's headers.
function(bfast_configure_application target)
  bfast_configure(${target})
  # No loop over pixels is here, and OTB's headers take twice as long to compile at -O2.
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
  target_compile_definitions(${target} PRIVATE BFAST_OTB_LIBRARY="$<TARGET_SONAME_FILE_NAME:OTBApplicationEngine>")
  target_link_libraries(${target} ${libraries})
  if(NOT target STREQUAL bfast_app)
    target_precompile_headers(${target} REUSE_FROM bfast_app)
  endif()
endfunction()

add_library(bfast_app OBJECT
  otb/otbBFASTApplication.cxx otb/otbBFASTBackgroundImageIO.cxx otb/otbBFASTCommandLine.cxx otb/otbBFASTHost.cxx
  otb/otbBFASTInput.cxx otb/otbBFASTOutput.cxx otb/otbBFASTProgressLog.cxx otb/otbBFASTQgisDescriptor.cxx
  run/otbBFASTChanges.cxx run/otbBFASTDatedStack.cxx run/otbBFASTMapOutput.cxx run/otbBFASTMapRun.cxx
  run/otbBFASTMask.cxx run/otbBFASTPixelReader.cxx run/otbBFASTRecordedInput.cxx run/otbBFASTResumption.cxx
  run/otbBFASTStackKeys.cxx run/otbBFASTStackOfResult.cxx)
bfast_configure_application(bfast_app)
target_precompile_headers(bfast_app PRIVATE <otbWrapperApplication.h> <otbWrapperApplicationFactory.h> <itkImageSource.h>
  <gdal_priv.h> <filesystem> <optional> <variant>)
set_target_properties(bfast_app PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
include_directories(.)

# `command` is shell text, in which $otb is the folder of OTB.
function(bfast_write_launcher file folder command)
  set(quoted_otb "'\"$prefix\"'")
  if(NOT OTB_SOURCE_DIR)
    string(REPLACE "'" "'\\''" quoted_otb "${BFAST_OTB_PREFIX}")
  endif()
  configure_file("${BFAST_SOURCE_DIR}/cmake/launcher.sh.in" "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/${file}" @ONLY)
endfunction()

set(command_line [["$otb/bin/otbApplicationLauncherCommandLine"]])

# QGIS starts OTB's launcher by itself, with an empty environment. It is given this one, for any application.
if(NOT OTB_SOURCE_DIR)
  bfast_write_launcher(bfast-otb-launcher lib/otb/applications "${command_line}")
  install(PROGRAMS "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/bfast-otb-launcher" DESTINATION libexec)
endif()

add_executable(bfast_qgis_descriptor QgisDescriptorMain.cxx)
bfast_configure_compiler(bfast_qgis_descriptor)
# Through GDAL it takes the C++ library that OTB comes with, if it comes with one.
target_link_libraries(bfast_qgis_descriptor PRIVATE ${BFAST_GDAL} ${CMAKE_DL_LIBS})

# From otbNAME.cxx: the plugin, its launchers and, with QGIS, its place in the toolbox.
function(bfast_add_application name)
  otb_create_application(NAME ${name} SOURCES otb${name}.cxx $<TARGET_OBJECTS:bfast_app> LINK_LIBRARIES ${libraries})
  bfast_configure_application(otbapp_${name})
  set_target_properties(otbapp_${name} PROPERTIES INSTALL_RPATH "$ORIGIN/../..")
  if(OTB_SOURCE_DIR)
    return()
  endif()
  bfast_write_launcher(otbcli_${name} lib/otb/applications "${command_line} ${name}")
  if(OTB_VERSION_MAJOR LESS 9)
    bfast_write_launcher(otbgui_${name} lib/otb/applications "\"$otb/bin/otbApplicationLauncherQt\" ${name}")
  endif()
  # Also where it is not listed, as the provider would ask OTB for a descriptor that is missing.
  set(descriptor "${CMAKE_CURRENT_BINARY_DIR}/${name}.txt")
  add_custom_command(OUTPUT "${descriptor}" DEPENDS bfast_qgis_descriptor otbapp_${name} VERBATIM
    COMMAND bfast_qgis_descriptor $<TARGET_FILE:otbapp_${name}> "${descriptor}")
  add_custom_target(bfast_qgis_${name} ALL DEPENDS "${descriptor}")
  install(FILES "${descriptor}" DESTINATION share/otb/description)
  if(QGIS IN_LIST ARGN)
    set_property(GLOBAL APPEND PROPERTY BFAST_QGIS_APPLICATIONS ${name})
  endif()
endfunction()

bfast_add_application(BFASTEstimate QGIS)
bfast_add_application(BFASTLite QGIS)
bfast_add_application(BFASTMonitor QGIS)
bfast_add_application(BFASTPatches QGIS)
bfast_add_application(BFASTPixel QGIS)
bfast_add_application(BFASTReport QGIS)
bfast_add_application(BFASTSample QGIS)
bfast_add_application(BFASTSimulate)
bfast_add_application(BFASTStack QGIS)

# In a folder of its own, where neither QGIS nor a listing of OTB's applications loads MPI.
if(BFAST_WITH_MPI AND MPI_C_FOUND)
  add_library(bfast_app_mpi OBJECT run/otbBFASTRanks.cxx)
  bfast_configure_application(bfast_app_mpi)
  foreach(name BFASTLite BFASTMonitor)
    add_library(otbapp_${name}MPI MODULE otb${name}MPI.cxx $<TARGET_OBJECTS:bfast_app>)
    bfast_configure_application(otbapp_${name}MPI)
    target_link_libraries(otbapp_${name}MPI bfast_app_mpi bfast_mpi)
    set_target_properties(otbapp_${name}MPI PROPERTIES PREFIX "" INSTALL_RPATH "$ORIGIN/../.."
      LIBRARY_OUTPUT_DIRECTORY "${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/otb/mpi")
    bfast_write_launcher(otbmpi_${name} lib/otb/mpi "${command_line} ${name}MPI")
    install(TARGETS otbapp_${name}MPI LIBRARY DESTINATION lib/otb/mpi)
    install(PROGRAMS "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/otbmpi_${name}" DESTINATION bin)
  endforeach()
endif()
