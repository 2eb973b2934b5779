# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rate against Eb/N0: chunks of work, the workers that run them, and the results."""
