# SPDX-License-Identifier: GPL-3.0-or-later
"""The values of ``--set``, put into a flowgraph."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from gnuradio import eng_notation

from ..support.errors import InputError
from .grc_adapter import Canvas

_SWEPT = {"ebn0_db": "--ebn0", "seed": "--seed"}


def _expression(text: str, param: Any) -> str:
    """What to type into Companion for a value as it is typed in a shell."""
    if isinstance(param.get_evaluated(), str):
        return text if text[0] in "'\"" else repr(text)
    if text.lower() in ("true", "false"):
        return text.capitalize()
    with suppress(ValueError, RuntimeError):
        number = float(eng_notation.str_to_num(text))
        whole = param.dtype == "int" or (param.dtype == "raw" and "." not in text)
        if text.isdigit():
            return str(int(text))
        return repr(int(number) if whole and number.is_integer() else number)
    return text


def apply_settings(path: Path, canvas: Canvas, settings: dict[str, str]) -> None:
    """Change parameters, variables and controls. Raises InputError."""
    settable = {
        block.name: block.params["value"]
        for block in canvas.blocks()
        if block.key in ("parameter", "variable")
        or (block.is_variable and "qtgui" in block.key and "value" in block.params)
    }
    for name, text in settings.items():
        if name in _SWEPT:
            raise InputError(f"--set {name}: the sweep sets this parameter; use {_SWEPT[name]}")
        if name not in settable:
            known = ", ".join(sorted(set(settable) - set(_SWEPT))) or "none that can be set"
            raise InputError(f"--set {name}: {path} has no such parameter; it has {known}")
        if not text.strip():
            raise InputError(f"--set {name}: no value; write {name}=VALUE")
        settable[name].set_value(_expression(text.strip(), settable[name]))
        settable[name].rewrite()
    if settings:
        canvas.evaluate()
    for name, text in settings.items():
        param = settable[name]
        param.validate()
        if not param.is_valid():
            kind = {"int": "a whole number", "real": "a number"}.get(param.dtype, "a Python value")
            raise InputError(f"--set {name}: {text!r} is not {kind}")
