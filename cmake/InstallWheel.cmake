# SPDX-License-Identifier: GPL-3.0-or-later
# The layout of a wheel, whose root is the site-packages folder.

set(gnuradio_python_version ${PYTHON_VERSION_MAJOR}.${PYTHON_VERSION_MINOR})
execute_process(
    COMMAND ${Python_EXECUTABLE} -c "import sys; print('%d.%d' % sys.version_info[:2], end='')"
    OUTPUT_VARIABLE pip_python_version)
if(NOT pip_python_version STREQUAL gnuradio_python_version)
    message(FATAL_ERROR "pip runs on Python ${pip_python_version}, but GNU Radio belongs to "
                        "Python ${gnuradio_python_version}. Use the pip of a venv made with:\n"
                        "  ${PYTHON_EXECUTABLE} -m venv --system-site-packages FOLDER")
endif()

linklab_install_package(. .)
linklab_install_data(${SKBUILD_DATA_DIR}/share)
install(TARGETS gnuradio-linklab DESTINATION gnuradio/linklab)

# pip writes the command itself, and points it at this module.
set(SITE_FROM_COMMAND .)
configure_file(python/command.py _gr_linklab_command.py @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/_gr_linklab_command.py DESTINATION .)
