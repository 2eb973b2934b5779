# SPDX-License-Identifier: GPL-3.0-or-later
add_subdirectory(kernels)

file(GLOB block_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*.cc)
list(FILTER block_sources EXCLUDE REGEX "^kernels/")
# gr_modtool adds the files that it makes in this folder to the list.
list(APPEND linklab_sources ${block_sources})
add_library(gnuradio-linklab SHARED ${linklab_sources})
target_compile_options(gnuradio-linklab PRIVATE $<$<NOT:$<BOOL:${MSVC}>>:-ffp-contract=off>
                                                $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)
# Or the loader would give the library the bindings' unoptimised copies of shared templates.
target_link_options(gnuradio-linklab PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:-Bsymbolic-functions>)
target_link_libraries(
    gnuradio-linklab
    PUBLIC gnuradio::gnuradio-runtime gnuradio::gnuradio-digital gnuradio::gnuradio-fec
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

# gr_modtool lists the C++ tests that it makes here. The others are in tests/cpp.
list(APPEND test_linklab_sources
)
if(ENABLE_TESTING)
    set(GR_TEST_TARGET_DEPS gnuradio-linklab)
    foreach(source ${test_linklab_sources})
        gr_add_cpp_test(linklab_${source} ${CMAKE_CURRENT_SOURCE_DIR}/${source})
    endforeach()
endif()
