# SPDX-License-Identifier: GPL-3.0-or-later
"""Files of samples: SigMF, WAV and raw. All are streamed."""
