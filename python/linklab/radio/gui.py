# SPDX-License-Identifier: GPL-3.0-or-later
"""The window of ``--gui``: stock Qt displays, and a line of counters."""

import functools
import os
import subprocess
import sys
from typing import Any, cast

import numpy as np

from ..support.errors import InputError

_OPEN_DISPLAY = "from PyQt5.QtGui import QGuiApplication; QGuiApplication([])"


@functools.cache
def require_display() -> None:
    """Qt aborts a process that cannot open its display, so let another process try first."""
    named = any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")))
    if sys.platform == "linux" and not named:
        cause = "there is no display"
    elif subprocess.run([sys.executable, "-c", _OPEN_DISPLAY], capture_output=True).returncode:
        cause = "PyQt5 cannot open the display"
    else:
        return
    raise InputError(f"--gui: {cause}; run on a desktop or under ssh -X, or leave the flag out")


class Window:
    """Connect samples to `spectrum` and symbols to `constellation`; pass it to ``running.run``."""

    def __init__(
        self,
        title: str,
        sample_rate_hz: float,
        freq_hz: float | None = None,
        response_points: int = 0,
    ) -> None:
        """With `response_points` there is a third display, for `show_response`."""
        require_display()
        from gnuradio import fft, qtgui
        from PyQt5 import QtCore, QtWidgets, sip

        self._application = QtWidgets.QApplication.instance() or QtWidgets.QApplication([title])
        self.constellation: Any = qtgui.const_sink_c(1024, "Constellation", 1, None)
        self.constellation.set_x_axis(-2, 2)
        self.constellation.set_y_axis(-2, 2)
        self.spectrum: Any = qtgui.freq_sink_c(
            1024, fft.window.WIN_BLACKMAN_hARRIS, freq_hz or 0, sample_rate_hz, "Spectrum", 1, None
        )
        self.spectrum.set_fft_average(0.2)
        self.spectrum.set_y_axis(-120, 0)

        displays = [self.constellation, self.spectrum]
        if response_points:
            labels = "Offset (kHz)", "Gain (dB)", "Channel"
            self._response = qtgui.vector_sink_f(response_points, 0, 1, *labels, 1, None)
            self._response.set_y_axis(-20, 10)
            displays.append(self._response)

        self.widget = QtWidgets.QWidget()
        self.widget.setWindowTitle(title)
        grid = QtWidgets.QGridLayout(self.widget)
        for column, sink in enumerate(displays):
            sink.set_update_time(0.1)
            sink.enable_grid(True)
            if column < 2:
                sink.disable_legend()
            plot: Any = sip.wrapinstance(sink.qwidget(), cast(Any, QtWidgets.QWidget))
            grid.addWidget(plot, 0, column)
            grid.setColumnStretch(column, 3 if sink is self.spectrum else 2)
        self._counters = QtWidgets.QLabel()
        self._counters.setAlignment(QtCore.Qt.AlignmentFlag.AlignCenter)
        self._counters.setStyleSheet("font-size: 13pt")
        self._counters.setWordWrap(True)
        grid.addWidget(self._counters, 1, 0, 1, len(displays))
        grid.setRowStretch(0, 1)
        self.widget.resize(1400 if response_points else 1200, 520)
        self.widget.show()

    @property
    def closed(self) -> bool:
        return not self.widget.isVisible()

    def show_counters(self, text: str) -> None:
        self._counters.setText(text)

    def show_response(self, frequencies_hz: np.ndarray, response_db: np.ndarray) -> None:
        """Shows the mean power of the paths, which are on the first axes."""
        from gnuradio import blocks, gr

        if not response_db.size:
            return
        mean_db = 10 * np.log10(np.mean(10 ** (response_db / 10), axis=(0, 1)))
        self._response.set_x_axis(frequencies_hz[0] / 1e3, np.diff(frequencies_hz)[0] / 1e3)
        top = gr.top_block("response")
        top.connect(blocks.vector_source_f(mean_db, False, len(mean_db)), self._response)
        top.run()

    def handle_events(self, seconds: float) -> None:
        from PyQt5 import QtCore

        loop = QtCore.QEventLoop()
        QtCore.QTimer.singleShot(round(seconds * 1000), loop.quit)
        loop.exec()
