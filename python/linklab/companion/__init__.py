# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio Companion's files: the examples, and users' flowgraphs made ready for a sweep."""
