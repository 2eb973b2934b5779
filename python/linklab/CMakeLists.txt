# SPDX-License-Identifier: GPL-3.0-or-later
add_subdirectory(bindings)

# Links, not copies: an edit to a Python file needs no build.
file(MAKE_DIRECTORY ${LINKLAB_BUILD_PACKAGE})
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} [a-z]* _*.py)
list(REMOVE_ITEM entries bindings)
foreach(entry ${entries})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${entry} ${LINKLAB_BUILD_PACKAGE}/${entry}
         SYMBOLIC)
endforeach()

install(
    DIRECTORY ./
    DESTINATION ${GR_PYTHON_DIR}/gnuradio/linklab
    PATTERN bindings EXCLUDE
    PATTERN __pycache__ EXCLUDE
    PATTERN CMakeLists.txt EXCLUDE)
