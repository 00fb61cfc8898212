# The plugin: where the QGIS of the same prefix finds it, and as a ZIP file for any other.

set(files __init__.py dock.py metadata.txt plotter.py plugin.py results.py)
foreach(file IN LISTS files)
  configure_file(bfastmonitor/${file} bfastmonitor/${file} @ONLY)
endforeach()
configure_file(../LICENSE bfastmonitor/LICENSE COPYONLY)
list(APPEND files LICENSE)
list(TRANSFORM files PREPEND "${CMAKE_CURRENT_BINARY_DIR}/bfastmonitor/")

set(zip "${CMAKE_CURRENT_BINARY_DIR}/bfastmonitor-qgis.zip")
add_custom_command(OUTPUT "${zip}" DEPENDS ${files} VERBATIM
  COMMAND ${CMAKE_COMMAND} -E tar cf "${zip}" --format=zip ${files})
add_custom_target(bfast_qgis_plugin ALL DEPENDS "${zip}")
install(FILES ${files} DESTINATION share/qgis/python/plugins/bfastmonitor)
install(FILES "${zip}" DESTINATION share/otb-bfastmonitor)
