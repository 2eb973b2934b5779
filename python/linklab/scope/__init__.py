# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds, names, demodulates and measures a signal whose data is not known."""
