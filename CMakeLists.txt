# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
set(CMAKE_BUILD_TYPE "Release" CACHE STRING "")
project(gr-linklab VERSION 1.0.0 LANGUAGES CXX C)

option(ENABLE_WERROR "Treat compiler warnings as errors" OFF)
option(ENABLE_TESTING "Build the tests" ON)

find_package(Gnuradio "3.10" REQUIRED COMPONENTS blocks fft filter analog digital)
find_package(hwy 1.0 REQUIRED)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
add_compile_options(-Wall -Wextra $<$<BOOL:${ENABLE_WERROR}>:-Werror>)

# GNU Radio's install helpers read these.
set(VERSION ${PROJECT_VERSION})
set(LIBVER ${PROJECT_VERSION_MAJOR})
set(GR_CMAKE_DIR ${GR_LIBRARY_DIR}/cmake/gnuradio-linklab)
set(GR_PKG_DATA_DIR ${GR_DATA_DIR}/gr-linklab)

# The importable package in the build tree: put its grandparent on PYTHONPATH.
set(LINKLAB_BUILD_PYTHONPATH ${PROJECT_BINARY_DIR}/site)
set(LINKLAB_BUILD_PACKAGE ${LINKLAB_BUILD_PYTHONPATH}/gnuradio/linklab)

add_subdirectory(lib)
add_subdirectory(python/linklab)

install(DIRECTORY include/gnuradio DESTINATION include)
install(DIRECTORY grc/ DESTINATION ${GRC_BLOCKS_DIR} FILES_MATCHING PATTERN "*.yml")

if(ENABLE_TESTING)
    enable_testing()
    add_subdirectory(tests)
endif()
