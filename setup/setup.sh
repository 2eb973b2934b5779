# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash
# The set-up steps of ./run, which defines root, build and venv.
# A stamp file marks each finished step, so that nothing is checked twice.

say() { echo "run: $*" >&2; }

fail() {
    say "$@"
    exit 1
}

# Runs a command quietly, and shows the end of its output if it fails.
logged() {
    "$@" >"$build/setup.log" 2>&1 && return
    tail -n 40 "$build/setup.log" >&2
    fail "'$1' failed; the whole output is in $build/setup.log"
}

listed_in() { sed 's/#.*//' "$1" | xargs; }

# The first Python that has GNU Radio; often not the first on PATH.
gnuradio_python() {
    local python
    for python in /usr/bin/python3 $(type -ap python3); do
        if "$python" -c 'from gnuradio import gr' 2>/dev/null; then
            echo "$python"
            return
        fi
    done
    return 1
}

install_system_packages() {
    local wanted package missing=() as_root=()
    wanted=$(listed_in "$root/setup/debian-$1.txt")
    if ! type -P apt-get dpkg-query >/dev/null; then
        say "there is no apt here. Install your system's equivalents of these Debian packages:"
        echo "    $wanted" >&2
        { gnuradio_python && type -P cmake ninja; } >/dev/null || fail "then run this again"
        return
    fi
    for package in $wanted; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    say "installing Debian packages: ${missing[*]}"
    if (($(id -u) != 0)); then
        type -P sudo >/dev/null || fail "there is no sudo; install them as root, then run this again"
        as_root=(sudo)
    fi
    logged "${as_root[@]}" apt-get update
    logged "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install --yes --no-install-recommends "${missing[@]}"
}

install_python_packages() {
    local python
    if [[ ! -x $venv/bin/pip ]]; then
        python=$(gnuradio_python) || fail "no Python here can import GNU Radio"
        say "making a venv on $python"
        logged "$python" -m venv --system-site-packages "$venv"
    fi
    # GNU Radio is compiled against the system's NumPy and breaks on any other.
    "$venv/bin/python" -c 'import numpy; print("numpy==" + numpy.__version__)' >"$venv/keep.txt"
    say "installing Python packages: $(listed_in "$root/setup/pip-$1.txt")"
    logged "$venv/bin/python" -m pip install --constraint "$venv/keep.txt" \
        --requirement "$root/setup/pip-$1.txt"
    printf '#!/bin/sh\nexec "$(dirname "$0")/python" -m gnuradio.linklab "$@"\n' >"$venv/bin/linklab"
    chmod +x "$venv/bin/linklab"
}

has_packages() {
    local stamp=$venv/$1.stamp
    [[ $stamp -nt $root/setup/debian-$1.txt && $stamp -nt $root/setup/pip-$1.txt ]]
}

# Python files are linked into the build tree, so only new or removed ones matter.
is_built() {
    [[ -f $build/built.stamp && $(<"$build/built.stamp") == "$root" ]] || return 1
    [[ -z $(
        cd "$root"
        find CMakeLists.txt cmake include lib python/linklab/{bindings,CMakeLists.txt} \
            tests/CMakeLists.txt -newer "$build/built.stamp" -print -quit
        find python/linklab tests -maxdepth 0 -newer "$build/built.stamp"
    ) ]]
}

build_module() {
    # CMake's cache holds absolute paths, which a moved checkout outdates.
    if ! grep -qxF "CMAKE_HOME_DIRECTORY:INTERNAL=$root" "$build/CMakeCache.txt" 2>/dev/null ||
        [[ ! -f $build/build.ninja && ! -f $build/Makefile ]]; then
        say "building the module; the first time takes a few minutes"
        rm -rf "$build/CMakeCache.txt" "$build/CMakeFiles"
        logged cmake -S "$root" -B "$build" -G Ninja
    fi
    echo "$root" >"$build/building.stamp"
    logged cmake -S "$root" -B "$build" -DLINKLAB_TEST_PYTHON="$venv/bin/python" \
        -DLINKLAB_BUILD_TEST_PROGRAMS=OFF ${CI:+-DENABLE_WERROR=ON}
    logged cmake --build "$build" --parallel "$(nproc)"
    mv "$build/building.stamp" "$build/built.stamp"
}

# set_up GROUP...: the packages of each group, then the build.
set_up() {
    local group ready=yes
    for group; do has_packages "$group" || ready=; done
    [[ $ready ]] && is_built && return

    mkdir -p "$build" || fail "cannot write to $build"
    {
        # Two first runs at once must not both install.
        ! type -P flock >/dev/null || flock 9
        for group; do
            has_packages "$group" && continue
            install_system_packages "$group"
            install_python_packages "$group"
            touch "$venv/$group.stamp"
        done
        is_built || build_module
    } 9>"$build/setup.lock"
}
