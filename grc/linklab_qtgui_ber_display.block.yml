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
-   id: link
    label: Theory of Link
    dtype: raw
    default: None
    hide: part
-   id: ebn0_db
    label: Theory at Eb/N0 (dB)
    dtype: real
    default: '0'
    hide: part
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part

templates:
    imports: |-
        from gnuradio import linklab
        from PyQt5 import Qt
    make: |-
        Qt.QLabel()
        self.${id}.setTextFormat(Qt.Qt.PlainText)
        def _${id}_theory(link, ebn0_db):
            ber = None if link is None else linklab.Link(**link).theory_ber(ebn0_db)
            self._${id}_suffix = "" if ber is None else f"; theory {ber:.3e}"
        self._${id}_theory = _${id}_theory
        self._${id}_theory(${link}, ${ebn0_db})
        self._${id}_timer = Qt.QTimer(self)
        self._${id}_timer.timeout.connect(lambda: self.${id}.setText(
            ${label + ' + ": " + ' if label() else ''}self.${sink}.summary()
            + self._${id}_suffix))
        self._${id}_timer.start(200)
        ${gui_hint() % ("self." + id)}
    callbacks:
    - self._${id}_theory(${link}, ${ebn0_db})

documentation: |-
    Shows the error rate of a BER Sink, with its 95% interval and the counts.

    BER Sink ID: the ID that the sink shows on the canvas.

    Label: a text in front, to tell several sinks apart.

    Theory of Link: shows the exact BER of a built-in link beside it, if one is known. Give \
    the keywords of linklab.Link as a dictionary, such as {"mod": "qpsk", "channel": \
    "rayleigh"}, or None for no theory. Both this and Theory at Eb/N0 can name sliders.

file_format: 1
