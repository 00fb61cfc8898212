# One object library a layer, so that tests can link a layer without those above it.

add_library(bfast_core OBJECT
  core/BaiPerron.cxx
  core/CriticalValues.cxx
  core/Design.cxx
  core/Engine.cxx
  core/EngineRace.cxx
  core/Layer.cxx
  core/PixelMonitor.cxx
  report/PixelReport.cxx
  core/PixelSample.cxx
  core/Plan.cxx
  core/ReferenceEngine.cxx
  simulate/Scene.cxx
  core/Schedule.cxx
  core/Settings.cxx
  core/Source.cxx
  core/Text.cxx
  core/Time.cxx)
bfast_configure(bfast_core)

add_library(bfast_cpu OBJECT cpu/CpuEngine.cxx cpu/Tables.cxx)
bfast_configure(bfast_cpu)
bfast_configure_vector(bfast_cpu)
# Loops over a model's terms or a tile's rows must unroll fully, or their arrays leave the registers.
# Early scheduling starts the rotations' divisions sooner.
target_compile_options(bfast_cpu PRIVATE $<$<CONFIG:Release>:-O3>
  "$<$<CXX_COMPILER_ID:GNU>:--param=max-completely-peeled-insns=2000;-fschedule-insns;-fsched-pressure>")

add_library(bfast_io OBJECT
  raster/readers/BlockReader.cxx
  raster/readers/BlockScheduler.cxx
  dates/DateList.cxx
  dates/DateText.cxx
  dates/DatedRows.cxx
  dates/DatesFile.cxx
  dates/Decoding.cxx
  raster/FillCensus.cxx
  dates/FindDates.cxx
  raster/Gdal.cxx
  raster/readers/MaskBands.cxx
  raster/readers/NetcdfReader.cxx
  dates/NetcdfTime.cxx
  output/Parts.cxx
  report/PixelCsv.cxx
  report/PixelPlot.cxx
  raster/readers/PlaneFile.cxx
  raster/readers/PlaneReader.cxx
  output/Provenance.cxx
  output/QgisStyle.cxx
  output/RasterLabels.cxx
  raster/readers/RawReader.cxx
  raster/Stack.cxx
  output/StagedFile.cxx
  report/Svg.cxx
  dates/Table.cxx
  raster/Tiff.cxx
  raster/readers/TiffBlocks.cxx
  raster/readers/TiffReader.cxx
  raster/Truncation.cxx
  raster/Vrt.cxx)
bfast_configure(bfast_io)
target_link_libraries(bfast_io PRIVATE TIFF::TIFF)
target_compile_definitions(bfast_io PRIVATE BFAST_VERSION="${PROJECT_VERSION}")

add_library(BFASTMonitor SHARED
  pipeline/EngineChoice.cxx
  pipeline/InputImage.cxx
  pipeline/RegionMonitor.cxx
  pipeline/otbBFASTMonitorImageFilter.cxx
  pipeline/otbBFASTStackSource.cxx
  $<TARGET_OBJECTS:bfast_core> $<TARGET_OBJECTS:bfast_cpu> $<TARGET_OBJECTS:bfast_io>)
bfast_configure(BFASTMonitor)
target_compile_definitions(BFASTMonitor PRIVATE
  BFAST_CUDA_LIBRARY="${CMAKE_SHARED_MODULE_PREFIX}${BFAST_CUDA_LIBRARY}${CMAKE_SHARED_MODULE_SUFFIX}")
target_compile_features(BFASTMonitor PUBLIC cxx_std_17)
target_link_libraries(BFASTMonitor
  PUBLIC ${OTBImageBase_LIBRARIES} ${OTBMetadata_LIBRARIES} ${OTBCommon_LIBRARIES}
  PRIVATE ${GDAL_LIBRARIES} TIFF::TIFF hwy::hwy Threads::Threads ${CMAKE_DL_LIBS})
# The CUDA library is looked for beside this one.
set_target_properties(BFASTMonitor PROPERTIES INSTALL_RPATH "$ORIGIN" BUILD_RPATH "$ORIGIN")

if(OTB_SOURCE_DIR)
  otb_module_target(BFASTMonitor)
else()
  otb_module_target(BFASTMonitor NO_INSTALL)
  install(TARGETS BFASTMonitor EXPORT BFASTMonitorTargets LIBRARY DESTINATION lib INCLUDES DESTINATION include)
endif()

# From here, as OTB adds this folder before the tests, which take the engine's objects.
if(BFAST_CUDA)
  add_subdirectory(../cuda ../cuda)
endif()
