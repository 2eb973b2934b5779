# SPDX-License-Identifier: GPL-3.0-or-later
# A radio that plays a file, for tests through the real gr-soapy blocks.
find_package(SoapySDR CONFIG QUIET)
if(SoapySDR_FOUND)
    add_library(linklabmock MODULE EXCLUDE_FROM_ALL mock_radio.cc)
    target_link_libraries(linklabmock PRIVATE SoapySDR)
    # SoapySDR tries to load every file of a plugin folder.
    set_target_properties(linklabmock PROPERTIES LIBRARY_OUTPUT_DIRECTORY
                                                 ${CMAKE_CURRENT_BINARY_DIR}/plugins)
    add_dependencies(test-programs linklabmock)
endif()
