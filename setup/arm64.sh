# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash
# The set-up of ./run test-arm64.

# Unpacks the system's Highway for ARM64 into a folder. With package lists of its own, apt needs
# no root for this, and the system gets no foreign architecture.
fetch_arm64_highway() {
    local folder=$1 package
    local apt=(apt-get -o APT::Architecture=arm64 -o APT::Architectures=arm64
        -o Dir::State::Lists="$folder/lists" -o Dir::State::status=/dev/null -o Dir::Cache="$folder")
    [[ ! -f $folder/unpacked.stamp ]] || return 0
    say "fetching Highway for ARM64"
    mkdir -p "$folder/lists/partial"
    quietly "${apt[@]}" update || true # one dead source need not stop us
    (cd "$folder" && logged "${apt[@]}" download libhwy-dev '?name(^libhwy[0-9])')
    for package in "$folder"/*.deb; do
        dpkg-deb --extract "$package" "$folder"
    done
    rm -r "$folder/lists" "$folder"/*.deb
    touch "$folder/unpacked.stamp"
}
