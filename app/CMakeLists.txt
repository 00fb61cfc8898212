add_library(bfast_app OBJECT
  common/otbBFASTApplication.cxx
  common/otbBFASTBackgroundImageIO.cxx
  common/otbBFASTInput.cxx
  common/otbBFASTMapRun.cxx
  common/otbBFASTMonitorJob.cxx
  common/otbBFASTOutput.cxx
  common/otbBFASTQgisDescriptor.cxx
  common/otbBFASTRecordedKeys.cxx
  keys/otbBFASTDateKeys.cxx
  keys/otbBFASTEngineKeys.cxx
  keys/otbBFASTInputKeys.cxx
  keys/otbBFASTModelKeys.cxx
  keys/otbBFASTMonitoringKeys.cxx
  keys/otbBFASTOutputKeys.cxx)
bfast_configure(bfast_app)
set_target_properties(bfast_app PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
include_directories(.)
set(libraries BFASTMonitor ${OTBApplicationEngine_LIBRARIES} ${GDAL_LIBRARIES})

# OTB's launchers find an application only through OTB_APPLICATION_PATH. Ours set it from where they are.
function(bfast_write_launcher file application folder interface)
  configure_file("${BFAST_SOURCE_DIR}/cmake/launcher.sh.in" "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/${file}" @ONLY
    FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
endfunction()
if(OTB_SOURCE_DIR)
  set(otb_programs "$prefix/bin")
else()
  get_target_property(otb_programs otbApplicationLauncherCommandLine LOCATION)
  cmake_path(GET otb_programs PARENT_PATH otb_programs)
endif()

add_executable(bfast_qgis_descriptor QgisDescriptorMain.cxx)
bfast_configure_compiler(bfast_qgis_descriptor)
target_link_libraries(bfast_qgis_descriptor PRIVATE ${CMAKE_DL_LIBS})

# From otbNAME.cxx: the plugin, its launchers and, with QGIS, its place in the toolbox.
function(bfast_add_application name)
  otb_create_application(NAME ${name} SOURCES otb${name}.cxx $<TARGET_OBJECTS:bfast_app> LINK_LIBRARIES ${libraries})
  bfast_configure(otbapp_${name})
  set_target_properties(otbapp_${name} PROPERTIES INSTALL_RPATH "$ORIGIN/../..")
  if(OTB_SOURCE_DIR)
    return()
  endif()
  bfast_write_launcher(otbcli_${name} ${name} lib/otb/applications CommandLine)
  bfast_write_launcher(otbgui_${name} ${name} lib/otb/applications Qt)
  if(QGIS IN_LIST ARGN)
    set(descriptor "${CMAKE_CURRENT_BINARY_DIR}/${name}.txt")
    add_custom_command(OUTPUT "${descriptor}" DEPENDS bfast_qgis_descriptor otbapp_${name} VERBATIM
      COMMAND bfast_qgis_descriptor $<TARGET_FILE:otbapp_${name}> "${descriptor}")
    add_custom_target(bfast_qgis_${name} ALL DEPENDS "${descriptor}")
    install(FILES "${descriptor}" DESTINATION share/otb/description)
    set_property(GLOBAL APPEND PROPERTY BFAST_QGIS_APPLICATIONS ${name})
  endif()
endfunction()

bfast_add_application(BFASTMonitor QGIS)
bfast_add_application(BFASTPixel QGIS)
bfast_add_application(BFASTSimulate)

# In a folder of its own, where neither QGIS nor a listing of OTB's applications loads MPI.
if(BFAST_WITH_MPI AND MPI_C_FOUND)
  add_library(otbapp_BFASTMonitorMPI MODULE otbBFASTMonitorMPI.cxx $<TARGET_OBJECTS:bfast_app>)
  bfast_configure(otbapp_BFASTMonitorMPI)
  target_link_libraries(otbapp_BFASTMonitorMPI ${libraries} bfast_mpi)
  set_target_properties(otbapp_BFASTMonitorMPI PROPERTIES PREFIX "" INSTALL_RPATH "$ORIGIN/../.."
    LIBRARY_OUTPUT_DIRECTORY "${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/otb/mpi")
  bfast_write_launcher(otbmpi_BFASTMonitor BFASTMonitorMPI lib/otb/mpi CommandLine)
  install(TARGETS otbapp_BFASTMonitorMPI LIBRARY DESTINATION lib/otb/mpi)
  install(PROGRAMS "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/otbmpi_BFASTMonitor" DESTINATION bin)
endif()
