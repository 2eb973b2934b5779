# SPDX-License-Identifier: GPL-3.0-or-later
# Removes what the last install put in place: cmake -DMANIFEST=FILE -P uninstall.cmake
cmake_minimum_required(VERSION 3.18)

if(NOT EXISTS "${MANIFEST}")
    message(FATAL_ERROR "Nothing was installed from this build: there is no ${MANIFEST}")
endif()
file(READ "${MANIFEST}" files)
string(REPLACE "\n" ";" files "${files}")

foreach(file ${files})
    set(file "$ENV{DESTDIR}${file}")
    message(STATUS "Uninstalling: ${file}")
    file(REMOVE "${file}")
    if(EXISTS "${file}")
        message(FATAL_ERROR "Cannot remove ${file}; was it installed with sudo?")
    endif()

    # Python would import even an empty gnuradio/linklab folder.
    get_filename_component(folder "${file}" DIRECTORY)
    if(file MATCHES "/gnuradio/linklab/.*\\.py$")
        file(REMOVE_RECURSE "${folder}/__pycache__")
    endif()
    while(folder MATCHES "/(gnuradio/(manifests/)?linklab|(share|doc)/gr-linklab|cmake/gnuradio-linklab)(/|$)")
        execute_process(COMMAND rmdir "${folder}" ERROR_QUIET) # only if it is empty
        get_filename_component(folder "${folder}" DIRECTORY)
    endwhile()
endforeach()
