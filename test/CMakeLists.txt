set_directory_properties(PROPERTIES LABELS BFASTMonitor)
find_package(GTest CONFIG REQUIRED)
include_directories(.)
# A unity build then has one unit a target, and reads the large headers least often.
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
set(BFAST_PYTHON /usr/bin/python3 CACHE FILEPATH "A Python with GDAL, NumPy, pytest and, for its test, QGIS")
set(BFAST_SHARED_DIR "${BFAST_SOURCE_DIR}/../shared" CACHE PATH "Real stacks with R's results; their tests are skipped without")

function(bfast_test_objects name)
  add_library(${name} OBJECT ${ARGN})
  bfast_configure(${name})
  target_compile_options(${name} PRIVATE -O0)
endfunction()

function(bfast_sanitised_objects name sanitisers)
  add_library(${name} OBJECT ${ARGN})
  bfast_configure(${name})
  target_compile_options(${name} PRIVATE -O1 -g1 -fsanitize=${sanitisers} -fno-sanitize-recover=all)
  target_link_options(${name} INTERFACE -fsanitize=${sanitisers})
endfunction()

# Sanitised objects come first, so that theirs are the copies of inline functions that the linker keeps.
function(bfast_test_program name)
  add_executable(${name})
  target_link_libraries(${name} PRIVATE ${ARGN} GTest::gmock GTest::gtest_main Threads::Threads ${CMAKE_DL_LIBS})
  # The sanitisers of GCC 12 cannot place their memory where recent kernels randomise addresses widely.
  add_test(NAME ${name} COMMAND "${BFAST_SOURCE_DIR}/test/support/fixed_addresses.sh" $<TARGET_FILE:${name}>)
endfunction()

# The core and the engines: as shipped, and under ASan and UBSan.
bfast_test_objects(bfast_engine_tests support/Engines.cxx core/EngineAgainstRTest.cxx core/EngineAnalyticTest.cxx
  core/EngineAnomalyTest.cxx core/EngineMarginTest.cxx core/EngineRandomTest.cxx core/EngineStateTest.cxx
  core/EngineWatchTest.cxx core/EngineWatchUpdateTest.cxx)
target_compile_definitions(bfast_engine_tests PRIVATE BFAST_R_RESULTS="${CMAKE_CURRENT_SOURCE_DIR}/r")
bfast_test_objects(bfast_core_tests core/CriticalValuesTest.cxx core/EngineRaceTest.cxx core/GuardTest.cxx
  core/KeysTest.cxx core/LiteTest.cxx core/PlanTest.cxx core/TextTest.cxx cpu/BatchTest.cxx cpu/CpuEngines.cxx
  cpu/TablesTest.cxx)
get_target_property(text bfast_text SOURCES)
get_target_property(sources bfast_core SOURCES)
bfast_sanitised_objects(bfast_core_sanitised address,undefined ${text} ${sources})
get_target_property(sources bfast_cpu SOURCES)
bfast_sanitised_objects(bfast_cpu_sanitised address,undefined ${sources})
bfast_configure_vector(bfast_cpu_sanitised)
# It is slow to compile, and of no use for an instruction set that this machine lacks.
file(STRINGS /proc/cpuinfo avx512 REGEX avx512 LIMIT_COUNT 1)
if(NOT avx512)
  target_compile_definitions(bfast_cpu_sanitised PRIVATE BFAST_SKIPPED_TARGETS=HWY_AVX3)
endif()
# At -O1 it takes half as long again to compile, and runs no faster.
target_compile_options(bfast_cpu_sanitised PRIVATE -Og)
# ASan catches the same, and these are slow to compile.
target_compile_options(bfast_cpu_sanitised PRIVATE -fno-sanitize=null,object-size)
bfast_test_program(bfast_core_test bfast_text bfast_core bfast_cpu bfast_engine_tests bfast_core_tests)
bfast_test_program(bfast_core_sanitised_test bfast_core_sanitised bfast_cpu_sanitised bfast_engine_tests bfast_core_tests)

# A program of its own, as it compiles parts of the engine again.
bfast_test_objects(bfast_margin cpu/MarginTest.cxx)
bfast_configure_vector(bfast_margin)
target_compile_options(bfast_margin PRIVATE -O1)
target_compile_definitions(bfast_margin PRIVATE BFAST_SKIPPED_TARGETS=HWY_AVX3)
bfast_test_program(bfast_margin_test bfast_text bfast_core bfast_cpu bfast_margin)

if(BFAST_CUDA)
  add_subdirectory(cuda)
endif()
add_subdirectory(bench)

if(NOT BFAST_WITH_OTB)
  return()
endif()
otb_module_test()

# The build without OTB. It is no unity build, so it also finds a file that lacks an include.
add_test(NAME bfast_without_otb COMMAND ${CMAKE_CTEST_COMMAND} --build-and-test "${BFAST_SOURCE_DIR}" without_otb
  --build-generator ${CMAKE_GENERATOR} --build-noclean --build-target BFASTMonitor --build-target bfast_core_test
  --build-options -DBFAST_WITH_OTB=OFF -DBFAST_WITH_CUDA=${BFAST_WITH_CUDA} -DBFAST_WERROR=${BFAST_WERROR}
    "-DBFAST_HIGHWAY_DIR=${BFAST_HIGHWAY_DIR}" "-DGTest_DIR=${GTest_DIR}" "-Dbenchmark_DIR=${benchmark_DIR}"
  --test-command ${CMAKE_CTEST_COMMAND} --output-on-failure --no-tests=error -R "^bfast_core_test$")

# Dates and readers, and the readers again under TSan.
bfast_test_objects(bfast_dates_tests fuzz/DatesFuzzer.cxx dates/DatesTest.cxx dates/LabelsTest.cxx
  dates/SeriesFileTest.cxx raster/VariablesTest.cxx)
bfast_test_objects(bfast_reader_tests raster/DecoderTest.cxx raster/ReaderTest.cxx)
target_link_libraries(bfast_reader_tests PRIVATE bfast_decoders)
bfast_test_program(bfast_input_test bfast_dates_tests bfast_reader_tests BFASTMonitor ${BFAST_GDAL})
get_target_property(sources bfast_raster SOURCES)
list(FILTER sources INCLUDE REGEX "/readers/|/files/|/(Gdal|Network|Tiff)[.]cxx")
bfast_sanitised_objects(bfast_readers_sanitised thread ${sources})
target_link_libraries(bfast_readers_sanitised PRIVATE bfast_decoders)
target_compile_options(bfast_readers_sanitised PRIVATE -fopenmp-simd)
bfast_test_program(bfast_reader_thread_test bfast_readers_sanitised bfast_reader_tests BFASTMonitor ${BFAST_GDAL} TIFF::TIFF
  ZLIB::ZLIB ${BFAST_DECODERS})
set_tests_properties(bfast_reader_thread_test PROPERTIES
  ENVIRONMENT "TSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/raster/tsan.supp")
set_target_properties(bfast_core_sanitised bfast_cpu_sanitised bfast_readers_sanitised PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

bfast_test_objects(bfast_maps_tests maps/EstimateTest.cxx maps/SampleTest.cxx maps/ShapesTest.cxx)
bfast_test_program(bfast_maps_test bfast_maps_tests BFASTMonitor ${BFAST_GDAL})

# The filter, and the application's results for two splits, through OTB's test driver.
bfast_write_launcher(bfast_in_otb lib/otb/applications /usr/bin/env)
set(driver "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/bfast_in_otb" $<TARGET_FILE:otbTestDriver>)
bfast_test_objects(bfast_filter_tests pipeline/FilterTest.cxx)
add_executable(bfast_filter_test)
target_link_libraries(bfast_filter_test PRIVATE bfast_filter_tests BFASTMonitor GTest::gmock GTest::gtest_main)
otb_add_test(NAME bfast_filter_test COMMAND ${driver} Execute $<TARGET_FILE:bfast_filter_test>)

function(bfast_driver_test name application options)
  otb_add_test(NAME bfast_driver_${name} COMMAND ${driver} ${ARGN}
    Execute $<TARGET_FILE:otbApplicationLauncherCommandLine> ${application} ${options})
endfunction()
set(monitor -in cloudy.tif -start 2016-01-01)
bfast_driver_test(simulate BFASTSimulate "-width;300;-height;300;-out;cloudy.tif")
bfast_driver_test(monitor BFASTMonitor "${monitor};-out;whole.tif")
bfast_driver_test(monitor_streamed BFASTMonitor "${monitor};-ram;1;-out;streamed.tif"
  --compare-image 0 whole.tif?&bands=2,3 streamed.tif?&bands=2,3) # It cannot compare NaN.
set_tests_properties(bfast_driver_simulate PROPERTIES FIXTURES_SETUP scene)
set_tests_properties(bfast_driver_monitor PROPERTIES FIXTURES_REQUIRED scene FIXTURES_SETUP whole)
set_tests_properties(bfast_driver_monitor_streamed PROPERTIES FIXTURES_REQUIRED "scene;whole")

# The applications as users run them. A file whose tests all lack what they need shows as skipped.
bfast_test_objects(bfast_chain_objects pipeline/Chain.cxx)
add_executable(bfast_chain)
target_link_libraries(bfast_chain PRIVATE bfast_chain_objects ${OTBApplicationEngine_LIBRARIES})
if(NOT OTB_SOURCE_DIR)
  foreach(name against_r alerts bundle chaining cubes cuda damage dates faults folders http indices install labelling
    layouts like lite masks modis monitor months mosaic mpi other_otb output package patches pixel placed_masks plots
    products python qgis qgis_plugin radar random_stacks report resume sample scenes_to_alerts search series services
    setup slips stac unattended values variables vrts watch watch_updates zones)
    otb_add_test(NAME bfast_app_${name} COMMAND ${BFAST_PYTHON} -B -m pytest -q -rs -p no:cacheprovider test_${name}.py
      WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}/app")
    set_tests_properties(bfast_app_${name} PROPERTIES SKIP_REGULAR_EXPRESSION "\n[0-9]+ skipped in"
      ENVIRONMENT "BFAST_BUILD=${CMAKE_BINARY_DIR};BFAST_SHARED=${BFAST_SHARED_DIR}")
  endforeach()

  # The Python package as users get it: its wheel is built, repaired and installed, and then held against the command.
  set(options "-DBFAST_WERROR=${BFAST_WERROR} -DBFAST_WITH_CUDA=${BFAST_CUDA}")
  if(BFAST_CUDA_GENERATIONS)
    string(APPEND options " -DBFAST_CUDA_GENERATIONS=${BFAST_CUDA_GENERATIONS}")
  endif()
  set(environment "BFAST_BUILD=${CMAKE_BINARY_DIR};BFAST_CMAKE_OPTIONS=${options} -DBFAST_HIGHWAY_DIR=${BFAST_HIGHWAY_DIR}")
  add_test(NAME bfast_package_wheel COMMAND "${BFAST_SOURCE_DIR}/tools/venv.sh" --wheel)
  set_tests_properties(bfast_package_wheel PROPERTIES FIXTURES_SETUP wheel COST 2000 ENVIRONMENT "${environment}")
  foreach(name arrays cluster command dask distribution docs explain labelled notebooks refusals tables updates)
    add_test(NAME bfast_package_${name} COMMAND "${CMAKE_BINARY_DIR}/venv/bin/python" -B -m pytest -q -rs
      -p no:cacheprovider test_${name}.py WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}/python")
    set_tests_properties(bfast_package_${name} PROPERTIES FIXTURES_REQUIRED wheel ENVIRONMENT "${environment}")
  endforeach()
  set_tests_properties(bfast_package_notebooks PROPERTIES COST 900)
endif()

# For clang-tidy; pip builds the package's module. The headers are those of the environment that tools/venv.sh makes.
execute_process(COMMAND /usr/bin/python3 -c "import sys; print('python%d.%d' % sys.version_info[:2], end='')"
  OUTPUT_VARIABLE python)
add_library(bfast_binding OBJECT EXCLUDE_FROM_ALL "${BFAST_SOURCE_DIR}/python/Module.cxx")
bfast_configure(bfast_binding)
target_include_directories(bfast_binding SYSTEM PRIVATE /usr/include/${python}
  "${CMAKE_BINARY_DIR}/venv/lib/${python}/site-packages/nanobind/include")

add_executable(bfast_simulate_critical_values "${BFAST_SOURCE_DIR}/tools/SimulateCriticalValues.cxx")
bfast_configure(bfast_simulate_critical_values)
target_compile_options(bfast_simulate_critical_values PRIVATE -fopenmp-simd)

# For clang-tidy; tools/fuzz.sh builds these with libFuzzer.
add_library(bfast_fuzzers OBJECT EXCLUDE_FROM_ALL fuzz/DecodersFuzzer.cxx fuzz/ProductsFuzzer.cxx)
bfast_configure(bfast_fuzzers)
set_target_properties(bfast_fuzzers PROPERTIES UNITY_BUILD OFF)

# For clang-tidy; test_install.py builds the example as a project of its own.
add_library(bfast_example OBJECT EXCLUDE_FROM_ALL "${BFAST_SOURCE_DIR}/examples/filter/FindBreaks.cxx")
bfast_configure(bfast_example)
