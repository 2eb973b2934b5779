# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash
# What ./run and .ci/run know about conda.

# The active environment, if it has GNU Radio. Many shells start in a base that has not.
conda_with_gnuradio() {
    [[ ! ${CONDA_PREFIX:-} || ! -d $CONDA_PREFIX/lib/cmake/gnuradio ]] || echo "$CONDA_PREFIX"
}

# The program that manages environments. In a shell, `conda` is often only a function.
conda_program() {
    local name
    for name in "${MAMBA_EXE:-}" "${CONDA_EXE:-}" micromamba mamba conda; do
        type -P "$name" && return
    done
    return 1
}

# The names among the dependencies of this environment file that the active environment lacks.
missing_conda_packages() {
    local name record
    sed -n '/^dependencies:/,$s/^ *- \([a-z0-9_.-]*\).*/\1/p' "$1" | while read -r name; do
        for record in "$CONDA_PREFIX/conda-meta/$name"-[0-9]*.json; do
            [[ -f $record ]] || echo "$name"
        done
    done | xargs
}
