# SPDX-License-Identifier: GPL-3.0-or-later
find_package(pybind11 REQUIRED)

file(GLOB headers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/include/gnuradio/linklab/*.h)
add_custom_command(
    OUTPUT docstrings.h
    COMMAND ${PYTHON_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/extract_docstrings.py docstrings.h
            ${headers}
    DEPENDS extract_docstrings.py ${headers})

file(GLOB sources CONFIGURE_DEPENDS *.cc)
pybind11_add_module(linklab_python NO_EXTRAS ${sources} docstrings.h)
target_include_directories(linklab_python PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(linklab_python PRIVATE gnuradio-linklab)
target_compile_definitions(linklab_python PRIVATE LINKLAB_VERSION="${PROJECT_VERSION}")
# No sample passes through the bindings, so spend no time on optimising them.
target_compile_options(linklab_python PRIVATE -O0)

set_target_properties(
    linklab_python PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${LINKLAB_BUILD_PACKAGE} UNITY_BUILD ON
                              UNITY_BUILD_BATCH_SIZE 0)
