# A target a folder. Each sees the headers of only the folders and libraries that it uses, so a wrong include fails.
get_directory_property(libraries INCLUDE_DIRECTORIES)
list(REMOVE_ITEM libraries "${BFAST_SOURCE_DIR}/include")
set_directory_properties(PROPERTIES INCLUDE_DIRECTORIES "")
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

function(bfast_add_folder name)
  cmake_parse_arguments(folder "" "" "USES;SOURCES" ${ARGN})
  list(TRANSFORM folder_SOURCES PREPEND "${CMAKE_CURRENT_SOURCE_DIR}/${name}/")
  add_library(bfast_${name} OBJECT ${folder_SOURCES})
  bfast_configure_compiler(bfast_${name})
  # Headers are named as from src/. In this place, only this folder's are found so.
  set(headers "${CMAKE_CURRENT_BINARY_DIR}/only-${name}")
  file(MAKE_DIRECTORY "${headers}")
  file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/${name}" "${headers}/${name}" SYMBOLIC)
  target_include_directories(bfast_${name} PUBLIC "${headers}")
  target_link_libraries(bfast_${name} PUBLIC ${folder_USES})
endfunction()

# Each of these files of a folder becomes a string for the compiler, in NAME.inc.
function(bfast_add_assets name)
  foreach(asset ${ARGN})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${name}/${asset})
    file(READ ${name}/${asset} text)
    get_filename_component(file ${asset} NAME)
    configure_file("${BFAST_SOURCE_DIR}/cmake/asset.inc.in" assets/${file}.inc @ONLY)
  endforeach()
  target_include_directories(bfast_${name} PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/assets")
endfunction()

bfast_add_folder(text SOURCES
  Address.cxx DateChoice.cxx DateList.cxx DateText.cxx Decoding.cxx NumberList.cxx Sheet.cxx Text.cxx Time.cxx
  Tokens.cxx)

bfast_add_folder(core USES bfast_text SOURCES
  engine/Engine.cxx engine/EngineRace.cxx engine/PixelSample.cxx engine/ReferenceEngine.cxx engine/UpdateEngine.cxx
  methods/BaiPerron.cxx methods/GuardRecord.cxx methods/GuardSample.cxx methods/LiteMethod.cxx methods/Method.cxx
  methods/MonitorMethod.cxx methods/PixelLite.cxx methods/PixelMonitor.cxx methods/PixelUpdate.cxx
  methods/RunText.cxx methods/StateFormat.cxx methods/StoredText.cxx methods/UpdateReview.cxx
  plan/Attributes.cxx plan/CriticalValues.cxx plan/Design.cxx plan/Intake.cxx plan/Plan.cxx plan/PlanTables.cxx
  plan/Schedule.cxx plan/Source.cxx plan/UnitWarnings.cxx plan/ValueCensus.cxx
  settings/Key.cxx settings/Keys.cxx settings/Layer.cxx settings/Months.cxx settings/Settings.cxx)

bfast_add_folder(cpu USES bfast_core SOURCES
  CpuEngine.cxx EngineChoice.cxx Tables.cxx ThreadedGuardSample.cxx
  batch/DateGroups.cxx segments/SpanGraph.cxx segments/VectorSegmenter.cxx)
bfast_configure_vector(bfast_cpu)
# Loops over a model's terms or a tile's rows must unroll fully, or their arrays leave the registers.
# Without -fno-tree-pre, loops copy each vector of integers.
target_compile_options(bfast_cpu PRIVATE $<$<CONFIG:Release>:-O3>
  "$<$<CXX_COMPILER_ID:GNU>:--param=max-completely-peeled-insns=2000;-fno-tree-pre;-fno-tree-loop-distribute-patterns>")
# GCC would copy a vector in pieces of 16 bytes, and a load of the whole must then wait until they reach the cache.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-mmove-max=512 BFAST_COPIES_WHOLE_VECTORS)
if(BFAST_COPIES_WHOLE_VECTORS)
  target_compile_options(bfast_cpu PRIVATE -mmove-max=512 -mstore-max=512)
endif()

bfast_add_folder(simulate USES bfast_core SOURCES Scene.cxx)

bfast_add_folder(report USES bfast_core SOURCES
  Chart.cxx Curve.cxx Figures.cxx LitePlot.cxx LiteReport.cxx PixelCsv.cxx PixelFiles.cxx PixelPlot.cxx PixelReport.cxx
  SeriesPlot.cxx Svg.cxx WatchTrace.cxx
  page/ChangePage.cxx page/EvidenceCard.cxx page/Html.cxx page/IndexChip.cxx page/LabelPage.cxx page/MapSection.cxx
  page/TableSection.cxx)
# A page carries its style and its script.
bfast_add_assets(report page/common.css page/label.css page/label.js page/report.css page/report.js)

# Only the Python package runs on arrays, so the OTB module's library leaves this folder out.
bfast_add_folder(array USES bfast_cpu bfast_report SOURCES
  ArrayView.cxx CubeReader.cxx Job.cxx JobSteps.cxx ResultWriter.cxx)
# At -O2, GCC leaves loops of unknown length scalar.
set_source_files_properties(array/CubeReader.cxx PROPERTIES
  COMPILE_OPTIONS "-O3;-fno-trapping-math" SKIP_UNITY_BUILD_INCLUSION ON)

# This is added from here, as OTB adds this folder before the tests, which take the engine's objects.
if(BFAST_CUDA)
  add_subdirectory(../cuda ../cuda)
endif()

# Nothing above needs OTB or GDAL. Such a build is for the Python package, for tests and for embedding.
if(NOT BFAST_WITH_OTB)
  add_library(BFASTMonitor SHARED)
  target_link_libraries(BFASTMonitor PRIVATE bfast_text bfast_core bfast_cpu bfast_simulate bfast_report bfast_array
    Threads::Threads ${CMAKE_DL_LIBS})
  set_target_properties(BFASTMonitor PROPERTIES OUTPUT_NAME bfast BUILD_RPATH "$ORIGIN")
  return()
endif()

add_library(bfast_gdal INTERFACE)
target_include_directories(bfast_gdal SYSTEM INTERFACE "${BFAST_GDAL_HEADERS}")
add_library(bfast_otb INTERFACE)
target_include_directories(bfast_otb SYSTEM INTERFACE ${libraries})

bfast_add_folder(raster USES bfast_core bfast_gdal TIFF::TIFF ZLIB::ZLIB bfast_decoders SOURCES
  Folder.cxx Gdal.cxx LabelWords.cxx Network.cxx Occupancy.cxx Place.cxx Raster.cxx Stack.cxx Tiff.cxx
  TiffSurvey.cxx Truncation.cxx Variables.cxx Vrt.cxx VrtLosses.cxx
  cube/Arrays.cxx cube/Axes.cxx cube/Cube.cxx cube/Grid.cxx
  files/Archives.cxx files/DeflateCheck.cxx files/Tar.cxx files/Versions.cxx files/VirtualFile.cxx
  readers/Blanking.cxx readers/BlockReader.cxx readers/BlockScheduler.cxx readers/CubeFile.cxx readers/MaskBands.cxx
  readers/NetcdfChunks.cxx readers/PlaneFile.cxx readers/PlaneReader.cxx readers/RawReader.cxx readers/ReaderChoice.cxx
  readers/TiffBlocks.cxx readers/TiffReader.cxx readers/Unpacking.cxx
  readers/streams/Decoder.cxx readers/streams/Lzw.cxx readers/streams/StreamedTiffReader.cxx)
# At -O2, GCC leaves loops of unknown length scalar.
set_source_files_properties(raster/readers/Blanking.cxx raster/readers/Unpacking.cxx maps/sample/ClassMap.cxx
  maps/sample/Lottery.cxx maps/sample/RowWindow.cxx scenes/mosaic/Batch.cxx scenes/mosaic/Samples.cxx
  scenes/mosaic/SceneFiles.cxx scenes/mosaic/SceneReader.cxx PROPERTIES
  COMPILE_OPTIONS "-O3;-fno-trapping-math;-fopenmp-simd" SKIP_UNITY_BUILD_INCLUSION ON)

bfast_add_folder(dates USES bfast_raster SOURCES
  DateSearch.cxx DatedRows.cxx DatesFile.cxx NetcdfTime.cxx SeriesFile.cxx Sidecars.cxx SourceRows.cxx StackDates.cxx
  Table.cxx)

bfast_add_folder(geo USES bfast_raster SOURCES
  AreaMask.cxx AreaOfInterest.cxx DegreeBox.cxx Grid.cxx Ground.cxx Outline.cxx PointTable.cxx PolygonMask.cxx
  RasterMask.cxx ValidShape.cxx VectorFile.cxx)

bfast_add_folder(scenes USES bfast_geo bfast_dates SOURCES
  CommonGrid.cxx Findings.cxx Formula.cxx Fractions.cxx Index.cxx Offsets.cxx Passes.cxx Scene.cxx SceneStack.cxx
  Selection.cxx
  catalogue/Asset.cxx catalogue/Documents.cxx catalogue/Gate.cxx catalogue/Http.cxx catalogue/Instant.cxx
  catalogue/Item.cxx catalogue/Login.cxx catalogue/Search.cxx catalogue/Service.cxx catalogue/Stac.cxx
  mosaic/Batch.cxx mosaic/Crew.cxx mosaic/DarkPixels.cxx mosaic/Mosaic.cxx mosaic/Samples.cxx mosaic/SceneFiles.cxx
  mosaic/SceneReader.cxx mosaic/Warp.cxx
  products/Classes.cxx products/Discovery.cxx products/Duplicates.cxx products/Force.cxx products/Hls.cxx
  products/Landsat.cxx products/Listing.cxx products/Modis.cxx products/Plane.cxx products/Product.cxx
  products/Sensors.cxx products/Sentinel1.cxx products/Sentinel2.cxx products/Theia.cxx)
bfast_add_assets(scenes catalogue/services.json)
target_include_directories(bfast_scenes SYSTEM PRIVATE "${BFAST_MUPARSER_HEADERS}")

bfast_add_folder(output USES bfast_raster SOURCES
  CompressedLayout.cxx Identity.cxx InputRecord.cxx Parts.cxx QgisStyle.cxx RasterLabels.cxx RawWriter.cxx
  StagedFile.cxx StagingFolder.cxx StoredResult.cxx TileWriter.cxx UpdateLock.cxx VectorOutput.cxx)
target_include_directories(bfast_output SYSTEM PRIVATE ${Boost_INCLUDE_DIRS})

bfast_add_folder(maps USES bfast_geo bfast_output bfast_report SOURCES
  BreakReader.cxx ChangeMap.cxx ResultFacts.cxx
  estimate/Estimate.cxx estimate/EstimateTables.cxx estimate/LabelCounts.cxx estimate/LabelFile.cxx
  estimate/NameList.cxx
  page/ChangeChips.cxx page/ChangePicture.cxx page/Chips.cxx page/Evidence.cxx page/LabelTask.cxx page/Labelling.cxx
  page/Names.cxx page/Report.cxx page/Viewport.cxx
  patches/PatchFinder.cxx patches/PatchShape.cxx patches/Patches.cxx patches/YearMap.cxx
  sample/ClassMap.cxx sample/Lottery.cxx sample/RowWindow.cxx sample/Sample.cxx
  zones/ZoneFields.cxx zones/ZoneTable.cxx zones/ZoneTally.cxx zones/Zones.cxx)

bfast_add_folder(pipeline USES bfast_cpu bfast_scenes bfast_output bfast_otb SOURCES
  EarlierResult.cxx FilterJob.cxx GuardPass.cxx InputImage.cxx MaskedInput.cxx OtherResult.cxx Pieces.cxx
  RegionMonitor.cxx WholeImageChecks.cxx
  otbBFASTImageFilter.cxx otbBFASTLiteImageFilter.cxx otbBFASTMaskSource.cxx otbBFASTMonitorImageFilter.cxx
  otbBFASTMosaicSource.cxx otbBFASTStackSource.cxx)

# Not in the library, which must load where there is no MPI.
if(BFAST_WITH_MPI AND MPI_C_FOUND)
  bfast_add_folder(mpi USES bfast_core MPI::MPI_C SOURCES Ranks.cxx)
  target_compile_definitions(bfast_mpi PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
endif()

set(objects text core cpu simulate report raster dates geo scenes output maps pipeline)
list(TRANSFORM objects REPLACE ".+" "$<TARGET_OBJECTS:bfast_\\0>")
add_library(BFASTMonitor SHARED ${objects})
target_compile_features(BFASTMonitor PUBLIC cxx_std_17)
target_link_libraries(BFASTMonitor
  PUBLIC ${OTBImageBase_LIBRARIES} ${OTBMetadata_LIBRARIES} ${OTBCommon_LIBRARIES}
  PRIVATE ${BFAST_GDAL} ${BFAST_MUPARSER} TIFF::TIFF ZLIB::ZLIB ${BFAST_DECODERS} Threads::Threads ${CMAKE_DL_LIBS})
# GDAL and the handlers of signals keep pointers into the library, so it must stay when OTB unloads an application.
target_link_options(BFASTMonitor PRIVATE LINKER:-z,nodelete)
# The CUDA library is looked for beside this one.
set_target_properties(BFASTMonitor PROPERTIES INSTALL_RPATH "$ORIGIN" BUILD_RPATH "$ORIGIN")

if(OTB_SOURCE_DIR)
  otb_module_target(BFASTMonitor)
else()
  otb_module_target(BFASTMonitor NO_INSTALL)
  # OTB 10 would leave its version out of the name, and a build for another OTB could be loaded for this one.
  set_target_properties(BFASTMonitor PROPERTIES OUTPUT_NAME otbBFASTMonitor-${OTB_VERSION_MAJOR}.${OTB_VERSION_MINOR}
    VERSION 1 SOVERSION 1)
  install(TARGETS BFASTMonitor EXPORT BFASTMonitorTargets LIBRARY DESTINATION lib INCLUDES DESTINATION include)
endif()
