# SPDX-License-Identifier: GPL-3.0-or-later
# The kernels and their tests without GNU Radio, so that ./run test-arm64 can cross-compile them.
cmake_minimum_required(VERSION 3.18)
set(CMAKE_BUILD_TYPE "Release" CACHE STRING "")
project(linklab-kernel-tests LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
add_compile_options(-Wall -Wextra -Wno-psabi)
find_package(hwy 1.0 REQUIRED)
add_subdirectory(../../lib/kernels kernels)

# A test of kernels alone includes none of GNU Radio's headers, and no block's.
file(GLOB tests CONFIGURE_DEPENDS ../cpp/qa_*.cc)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${tests})
add_executable(qa_kernels main.cc)
foreach(test ${tests})
    file(STRINGS ${test} needs_gnuradio REGEX "^#include <gnuradio/")
    if(NOT needs_gnuradio)
        target_sources(qa_kernels PRIVATE ${test})
    endif()
endforeach()
target_link_libraries(qa_kernels linklab-kernels)
