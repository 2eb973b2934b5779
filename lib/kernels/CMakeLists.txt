# SPDX-License-Identifier: GPL-3.0-or-later
# These need Highway alone, so tests/arm64 can build them without GNU Radio.
file(GLOB kernel_sources CONFIGURE_DEPENDS *.cc)
add_library(linklab-kernels STATIC ${kernel_sources})
get_filename_component(lib_folder ${CMAKE_CURRENT_SOURCE_DIR} DIRECTORY)
target_include_directories(linklab-kernels PUBLIC ${lib_folder})
target_link_libraries(linklab-kernels PUBLIC hwy::hwy)

# The kernels keep vectors in structs and arrays, which scalable vectors do not allow.
set(disabled "HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV")
if(ENABLE_SANITIZERS) # each target then takes minutes to compile
    string(APPEND disabled "|HWY_SSE4")
endif()
# Later releases add variants of AVX-512. They would only double the time to compile.
get_target_property(hwy_folders hwy::hwy INTERFACE_INCLUDE_DIRECTORIES)
list(GET hwy_folders 0 hwy_folder)
file(READ ${hwy_folder}/hwy/detect_targets.h known_targets)
if(hwy_VERSION VERSION_GREATER 1.0.3)
    foreach(target HWY_AVX3_DL HWY_AVX3_ZEN4 HWY_AVX3_SPR HWY_AVX10_2)
        if(known_targets MATCHES "#define ${target} ")
            string(APPEND disabled "|${target}")
        endif()
    endforeach()
endif()
target_compile_definitions(linklab-kernels PUBLIC "HWY_DISABLED_TARGETS=(${disabled})")

# Every ARM64 has NEON, so nothing is chosen at run time. Highway 1.0.3 would tie its NEON to the
# AES instructions, which a Raspberry Pi 4 lacks, unless told that it cannot ask the processor.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64|ARM64)$")
    target_compile_definitions(linklab-kernels PUBLIC HWY_COMPILE_ONLY_STATIC
                                                      TOOLCHAIN_MISS_SYS_AUXV_H)
endif()

# Only the fused multiply-adds that are written out, so rounding is the same in every loop.
target_compile_options(linklab-kernels PRIVATE $<$<NOT:$<BOOL:${MSVC}>>:-ffp-contract=off>)

# GCC regroups the sums of the unrolled LDPC checks until they no longer fit the registers. From
# release 12 it also copies vectors in halves, which stalls the load that follows.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    set_source_files_properties(ldpc.cc PROPERTIES COMPILE_OPTIONS -fno-tree-reassoc)
    if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$" AND CMAKE_CXX_COMPILER_VERSION
                                                             VERSION_GREATER_EQUAL 12)
        target_compile_options(linklab-kernels PRIVATE -mmove-max=512 -mstore-max=512)
    endif()
endif()
