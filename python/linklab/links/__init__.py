# SPDX-License-Identifier: GPL-3.0-or-later
"""A link's description, and the flowgraph and the theory that follow from it."""
