# SPDX-License-Identifier: GPL-3.0-or-later
"""The experiments of ``linklab reproduce``: what to run, what to expect and how to draw it."""
