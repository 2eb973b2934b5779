# SPDX-License-Identifier: GPL-3.0-or-later
add_subdirectory(bindings)

# Links, not copies: an edit to a Python file needs no build.
file(MAKE_DIRECTORY ${LINKLAB_BUILD_PACKAGE})
file(GLOB old_entries ${LINKLAB_BUILD_PACKAGE}/*)
foreach(entry ${old_entries})
    if(NOT EXISTS ${entry}) # a link to a removed file
        file(REMOVE ${entry})
    endif()
endforeach()
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} [a-z]* _*.py)
list(REMOVE_ITEM entries bindings CMakeLists.txt)
foreach(entry ${entries})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${entry} ${LINKLAB_BUILD_PACKAGE}/${entry}
         RESULT failure SYMBOLIC)
endforeach()
if(failure) # as on Windows outside Developer Mode
    message(STATUS "No symbolic links here, so install the module before importing or testing it")
endif()

set(SITE_FROM_COMMAND ../site)
configure_file(../command.py ${PROJECT_BINARY_DIR}/bin/linklab @ONLY)

# gr_modtool appends the Python tests that it makes. The others are in tests/.
set(GR_TEST_PYTHON_DIRS ${LINKLAB_BUILD_PYTHONPATH})
