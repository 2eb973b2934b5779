# SPDX-License-Identifier: GPL-3.0-or-later
"""Demodulates and measures a PSK signal whose data is not known."""
