# SPDX-License-Identifier: GPL-3.0-or-later
# `cpack` in the build folder makes a .deb for this system's GNU Radio and Python.

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The gr-linklab developers" CACHE STRING "The package's maintainer")
set(CPACK_PACKAGE_DESCRIPTION
    "Blocks, Companion examples and the linklab command. They measure the error\n\
rate of a digital link beside exact theory, and run the link on a radio.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION comm)
set(CPACK_STRIP_FILES ON)

# With DESTDIR, the install script sees the real prefix. With a component named, it leaves alone
# the install_manifest.txt that the uninstall target reads.
set(CPACK_SET_DESTDIR ON)
set(CPACK_INSTALL_PREFIX /usr)
set(CPACK_INSTALL_CMAKE_PROJECTS ${PROJECT_BINARY_DIR} ${PROJECT_NAME} Unspecified /)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ
                                                GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

# The libraries come from dpkg-shlibdeps, and the rest from the list that ./run installs.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(package_list ${PROJECT_SOURCE_DIR}/setup/debian-user.txt)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${package_list})
file(STRINGS ${package_list} depends REGEX "^[^#]")
string(REPLACE " " ";" depends "${depends}")
list(FILTER depends INCLUDE REGEX "^(python3|gir1)")
list(REMOVE_ITEM depends python3-venv)

# The bindings work only with the GNU Radio and the Python that they were built for.
math(EXPR next_gnuradio "${Gnuradio_VERSION_PATCH} + 1")
math(EXPR next_python "${PYTHON_VERSION_MINOR} + 1")
set(series ${Gnuradio_VERSION_MAJOR}.${Gnuradio_VERSION_MINOR})
list(PREPEND depends
     "gnuradio (>= ${series}.${Gnuradio_VERSION_PATCH})" "gnuradio (<< ${series}.${next_gnuradio})"
     "python3 (>= 3.${PYTHON_VERSION_MINOR})" "python3 (<< 3.${next_python})")
list(JOIN depends ", " CPACK_DEBIAN_PACKAGE_DEPENDS)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gnuradio-dev, soapysdr-module-rtlsdr, uhd-host")

set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA postinst prerm triggers)
list(TRANSFORM CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA PREPEND ${CMAKE_CURRENT_LIST_DIR}/debian/)

set(CPACK_VERBATIM_VARIABLES ON)
include(CPack)
