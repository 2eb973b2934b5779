# SPDX-License-Identifier: GPL-3.0-or-later
"""What is wrong with an installation, and how to mend it: for ``doctor`` and a failed import."""
