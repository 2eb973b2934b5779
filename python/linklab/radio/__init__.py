# SPDX-License-Identifier: GPL-3.0-or-later
"""Radios and recordings, and what runs on them."""
