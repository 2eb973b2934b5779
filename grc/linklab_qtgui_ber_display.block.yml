# SPDX-License-Identifier: GPL-3.0-or-later
id: linklab_qtgui_ber_display
label: QT GUI BER Display
category: '[Link Lab]/Measurement'
flags: [python, not_dsp]

parameters:
-   id: sink
    label: BER Sink ID
    dtype: id
    default: linklab_ber_sink_0
-   id: label
    label: Label
    dtype: string
    hide: part
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part

templates:
    imports: from PyQt5 import Qt
    make: |-
        Qt.QLabel()
        self.${id}.setTextFormat(Qt.Qt.PlainText)
        self._${id}_timer = Qt.QTimer(self)
        self._${id}_timer.timeout.connect(lambda: self.${id}.setText(
            ${label + ' + ": " + ' if label() else ''}self.${sink}.summary()))
        self._${id}_timer.start(200)
        ${gui_hint() % ("self." + id)}

documentation: |-
    Shows the error rate of a BER Sink, with its 95% interval and the counts.

    BER Sink ID: the ID that the sink shows on the canvas.

    Label: a text in front, to tell several sinks apart.

file_format: 1
