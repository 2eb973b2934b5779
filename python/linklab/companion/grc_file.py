# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a .grc file as editors on any system save it."""

import codecs
from pathlib import Path
from typing import Any

import yaml

from ..support.errors import InputError

_LARGEST_BYTES = 50_000_000
_ADVICE = "give a .grc file saved by GNU Radio Companion 3.8 or later"


def _text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; {_ADVICE}") from None
    if len(content) > _LARGEST_BYTES:
        raise InputError(f"{path}: over 50 MB; {_ADVICE}")
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}: line {line} is not UTF-8 text; {_ADVICE}") from None


def _has_parameters(block: Any) -> bool:
    return isinstance(block, dict) and isinstance(block.get("parameters"), dict)


def _is_flowgraph(data: Any) -> bool:
    return (
        isinstance(data, dict)
        and _has_parameters(data.get("options"))
        and isinstance(data.get("blocks") or [], list)
        and isinstance(data.get("connections") or [], list)
        and all(
            _has_parameters(block) and all(isinstance(block.get(k), str) for k in ("id", "name"))
            for block in data.get("blocks") or []
        )
    )


def read_grc_file(path: Path) -> dict[str, Any]:
    """The file's nested data, with every section that Companion expects. Raises InputError."""
    text = _text(path)
    if "<flow_graph>" in text[:300]:
        raise InputError(f"{path}: the XML format of GNU Radio 3.7; {_ADVICE}")
    try:
        data = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"line {mark.line + 1} is not" if mark else "not"
        raise InputError(f"{path}: {place} valid YAML; {_ADVICE}") from None
    if not _is_flowgraph(data):
        raise InputError(f"{path}: not a flowgraph; {_ADVICE}")
    data["blocks"] = data.get("blocks") or []
    data["connections"] = data.get("connections") or []
    data["metadata"] = {"file_format": 1}
    for block in (data["options"], *data["blocks"]):
        if not isinstance(block.get("states"), dict):
            block["states"] = {}
    return data
