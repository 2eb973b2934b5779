# SPDX-License-Identifier: GPL-3.0-or-later
"""The example flowgraphs. An experiment's example has the experiment's name."""

from dataclasses import dataclass
from pathlib import Path

from ..support.locations import examples_folder
from ..support.names import choose


@dataclass(frozen=True)
class Example:
    path: Path

    @property
    def name(self) -> str:
        return self.path.stem.replace("_", "-")

    @property
    def description(self) -> str:
        """One line, from the flowgraph's Options block."""
        import yaml

        options, _, _ = self.path.read_text(encoding="utf-8").partition("\nblocks:")
        return yaml.safe_load(options)["options"]["parameters"]["description"]


def list_examples() -> list[Example]:
    """All examples by name, those in subfolders last."""
    paths = examples_folder().rglob("*.grc")
    return [Example(path) for path in sorted(paths, key=lambda path: (len(path.parts), path))]


def example_for(name: str) -> Example:
    """The example of this name or experiment ID. Raises InputError."""
    examples = {example.name: example for example in list_examples()}
    return examples[choose("example", name.removesuffix(".grc"), examples)]
