# SPDX-License-Identifier: GPL-3.0-or-later
"""Companion's block library, loaded block by block."""

import logging
import re
from collections import ChainMap
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path
from typing import Any

import yaml
from gnuradio import gr
from gnuradio.grc.core import Messages
from gnuradio.grc.core.platform import Platform

from ..support.locations import blocks_folder

_BLOCK_ID = re.compile(rb"""^id:\s*["']?(\w+?)_*["']?\s*$""", re.MULTILINE)


def _read_yaml(path: Path) -> Any:
    return yaml.load(path.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def needs_window(block: Any) -> bool:
    """Whether a block, or a class of blocks, is a display or a control."""
    return "qtgui" in block.key or block.key.startswith("bokehgui") or block.flags.need_qt_gui


@contextmanager
def companion_silenced() -> Iterator[None]:
    """Companion reports to its console as it works. What matters, it also keeps in the graph."""
    log = logging.getLogger("gnuradio.grc")
    level, messengers = log.level, list(Messages.MESSENGERS_LIST)
    log.setLevel(logging.CRITICAL)
    Messages.MESSENGERS_LIST.clear()
    try:
        with redirect_stdout(StringIO()), redirect_stderr(StringIO()):
            yield
    finally:
        log.setLevel(level)
        Messages.MESSENGERS_LIST.extend(messengers)


class Library:
    """Companion's own loader reads all 600 blocks, starts a process and writes a shared cache."""

    def __init__(self) -> None:
        version_parts = (gr.major_version(), gr.api_version(), gr.minor_version())
        self.platform = Platform(
            version=gr.version(), version_parts=version_parts, prefs=gr.prefs()
        )
        blocks = ChainMap({}, Platform.block_classes_build_in)
        self.platform.blocks = self.platform.block_classes = blocks
        self.hier_folder = Path(self.platform.config.hier_block_lib_dir)

        self._definitions: dict[str, Path] = {}
        # Ours come last, so that an older installed copy cannot hide them.
        for folder in (*map(Path, self.platform.config.block_paths), blocks_folder()):
            for path in sorted(folder.rglob("*.yml")):
                if path.name.endswith(".domain.yml"):
                    self.platform.load_domain_description(_read_yaml(path), str(path))
                elif path.is_file() and (match := _BLOCK_ID.search(path.read_bytes())):
                    self._definitions[match[1].decode()] = path
        for block_id in ("options", "variable", "blocks_head", "blocks_null_sink"):
            self.load(block_id)

    def load(self, block_id: str) -> Any:
        """The class of these blocks, or None if the library has none."""
        if block_id not in self.platform.blocks and block_id in self._definitions:
            self.define(block_id, self._definitions[block_id])
        return self.platform.blocks.get(block_id)

    def define(self, block_id: str, definition: Path) -> None:
        block = self.platform.new_block_class(**{**_read_yaml(definition), "id": block_id})
        if needs_window(block):
            # It will be taken out, and Qt is slow to import.
            block.templates["imports"] = ""
        # This mark would make the generated code look for modules in the home folder.
        mark = "# grc-generated hier_block"
        block.templates["imports"] = block.templates["imports"].replace(mark, "")
        self.platform.blocks[block_id] = block
