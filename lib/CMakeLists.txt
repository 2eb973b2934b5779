# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB kernel_sources CONFIGURE_DEPENDS kernels/*.cc)
add_library(linklab-kernels STATIC ${kernel_sources})
target_include_directories(linklab-kernels PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(linklab-kernels PUBLIC hwy::hwy)
# The kernels keep vectors in structs and arrays, which scalable vectors do not allow.
target_compile_definitions(
    linklab-kernels
    PUBLIC "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
# Only the fused multiply-adds that are written out, so rounding is the same in every loop.
target_compile_options(linklab-kernels PRIVATE -ffp-contract=off)

file(GLOB block_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*.cc)
list(FILTER block_sources EXCLUDE REGEX "^kernels/")
add_library(gnuradio-linklab SHARED ${block_sources})
target_compile_options(gnuradio-linklab PRIVATE -ffp-contract=off
                                                $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)
target_link_libraries(
    gnuradio-linklab
    PUBLIC gnuradio::gnuradio-runtime gnuradio::gnuradio-digital
    PRIVATE gnuradio::gnuradio-fft $<BUILD_INTERFACE:linklab-kernels>)
target_include_directories(
    gnuradio-linklab PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                            $<INSTALL_INTERFACE:include>)
# GNU Radio's headers cost far more to compile than any one block, so each folder is one unit.
foreach(source ${block_sources})
    get_filename_component(folder ${source} DIRECTORY)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
endforeach()
set_target_properties(
    gnuradio-linklab PROPERTIES DEFINE_SYMBOL gnuradio_linklab_EXPORTS UNITY_BUILD ON
                                UNITY_BUILD_MODE GROUP)
