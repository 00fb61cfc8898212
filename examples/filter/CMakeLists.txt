cmake_minimum_required(VERSION 3.16)
project(FindBreaks LANGUAGES C CXX)

find_package(BFASTMonitor 1.0 REQUIRED)

add_executable(find_breaks FindBreaks.cxx)
target_link_libraries(find_breaks PRIVATE BFASTMonitor::BFASTMonitor ${OTB_LIBRARIES})
