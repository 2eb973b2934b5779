# SPDX-License-Identifier: GPL-3.0-or-later
"""The stages of a link. Each file has one kind, and a table of those that can be named."""
