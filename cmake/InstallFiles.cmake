# SPDX-License-Identifier: GPL-3.0-or-later
# What every route installs.

# The Python package, into `site`, and the way from it to the library's folder.
function(linklab_install_package site library_from_package)
    install(
        DIRECTORY python/linklab
        DESTINATION ${site}/gnuradio
        PATTERN bindings EXCLUDE
        PATTERN __pycache__ EXCLUDE
        PATTERN "qa_*.py" EXCLUDE
        PATTERN CMakeLists.txt EXCLUDE)
    set(here $ORIGIN)
    if(APPLE)
        set(here @loader_path)
    endif()
    set_target_properties(linklab_python PROPERTIES INSTALL_RPATH "${here}/${library_from_package}")
    install(TARGETS linklab_python DESTINATION ${site}/gnuradio/linklab)
endfunction()

# python/linklab/support/locations.py looks for this folder.
function(linklab_install_data share)
    set(LINKLAB_SHARE ${share})
    add_subdirectory(grc)
    install(
        FILES MANIFEST.yml
        DESTINATION ${share}/gnuradio/manifests/linklab
        RENAME MANIFEST-${PROJECT_VERSION}.yml)
    install(
        DIRECTORY examples
        DESTINATION ${share}/gr-linklab
        OPTIONAL
        PATTERN "*.py" EXCLUDE # Companion generates them
        PATTERN __pycache__ EXCLUDE)
    install(
        DIRECTORY apps
        DESTINATION ${share}/gr-linklab
        OPTIONAL
        USE_SOURCE_PERMISSIONS
        PATTERN __pycache__ EXCLUDE)
    install(
        DIRECTORY docs
        DESTINATION ${share}/doc/gr-linklab
        REGEX "/docs/(site|reference|\\.gitignore)$" EXCLUDE)
    install(FILES README.md CHANGELOG.md CONTRIBUTING.md DESTINATION ${share}/doc/gr-linklab
            OPTIONAL)
    install(FILES LICENSE DESTINATION ${share}/doc/gr-linklab RENAME copyright)
endfunction()
