#!/bin/sh
# SPDX-License-Identifier: GPL-3.0-or-later
# Becomes .venv/bin/linklab: the build tree's command, on the venv's Python.
bin=$(dirname "$0")
exec "$bin/python" "$bin/../../@BUILD@/bin/linklab" "$@"
