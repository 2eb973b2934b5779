# SPDX-License-Identifier: GPL-3.0-or-later
# The layout of `cmake --install`, and the uninstall target.

# The library, its headers, and the files for find_package(gnuradio-linklab).
include(CMakePackageConfigHelpers)
include(GrMiscUtils)
set(VERSION ${PROJECT_VERSION})
set(LIBVER ${PROJECT_VERSION_MAJOR})
set(GR_CMAKE_DIR ${GR_LIBRARY_DIR}/cmake/gnuradio-linklab)
gr_library_foo(gnuradio-linklab)
write_basic_package_version_file(gnuradio-linklabConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/gnuradio-linklabConfigVersion.cmake DESTINATION ${GR_CMAKE_DIR})
add_subdirectory(include/gnuradio/linklab)

linklab_install_data(share)

# Python's folder is named differently in /usr, /usr/local and elsewhere, and `--prefix` and CPack
# choose the prefix after configuring. So the install script works it out, as LINKLAB_SITE.
if(LINKLAB_CHOSEN_PYTHON_DIR)
    get_filename_component(site ${LINKLAB_CHOSEN_PYTHON_DIR} ABSOLUTE BASE_DIR
                           ${CMAKE_INSTALL_PREFIX})
    file(RELATIVE_PATH chosen_site ${CMAKE_INSTALL_PREFIX} ${site})
else()
    set(site ${CMAKE_INSTALL_PREFIX}/lib/python/site-packages) # they all lie this deep
endif()
file(RELATIVE_PATH library_from_package ${site}/gnuradio/linklab
     ${CMAKE_INSTALL_PREFIX}/${GR_LIBRARY_DIR})
file(RELATIVE_PATH share_from_package ${site}/gnuradio/linklab ${CMAKE_INSTALL_PREFIX}/share)

configure_file(cmake/install_steps.cmake.in install_steps.cmake @ONLY)
install(SCRIPT ${PROJECT_BINARY_DIR}/install_steps.cmake)
install(CODE "linklab_choose_site()")
linklab_install_package("\${LINKLAB_SITE}" ${library_from_package})
install(CODE "linklab_finish_package()")

add_custom_target(
    uninstall
    COMMAND ${CMAKE_COMMAND} -DMANIFEST=${PROJECT_BINARY_DIR}/install_manifest.txt -P
            ${PROJECT_SOURCE_DIR}/cmake/uninstall.cmake
    VERBATIM)
