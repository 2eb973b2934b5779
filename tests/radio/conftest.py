# SPDX-License-Identifier: GPL-3.0-or-later
import sys

import pytest
from gnuradio.linklab import cli
from gnuradio.linklab.report import style


@pytest.fixture
def linklab(tmp_path, monkeypatch, capsys):
    """Runs the command in this process and an empty folder. Gives its status and output."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, figure=False):
        with monkeypatch.context() as patch, pytest.raises(SystemExit) as stop:
            patch.setattr(sys, "argv", ["linklab", *map(str, arguments)])
            if not figure:  # it costs more than all the rest
                patch.setattr(style, "figure_bytes", lambda *_arguments: b"")
            cli.main()
        output = capsys.readouterr()
        return stop.value.code, output.out + output.err

    return run
