# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
project(noise_power CXX)

find_package(gnuradio-linklab 1 REQUIRED)
add_executable(noise_power noise_power.cc)
target_link_libraries(noise_power gnuradio::gnuradio-linklab gnuradio::gnuradio-blocks)
