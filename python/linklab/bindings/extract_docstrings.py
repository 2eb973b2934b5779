# SPDX-License-Identifier: GPL-3.0-or-later
"""Turn the comment above each public class into its Python docstring, ``doc::NAME``.

``doc::of("NAME")`` is the same, or empty if there is no such class.

Usage: extract_docstrings.py OUTPUT HEADER...
"""

import re
import sys
from pathlib import Path

DOCUMENTED_CLASS = re.compile(r"/\*!((?:(?!\*/).)*)\*/\s*(?:class|struct) LINKLAB_API (\w+)", re.S)


def plain_text(comment: str) -> str:
    text = re.sub(r"^ \* ?", "", comment, flags=re.M)
    text = re.sub(r"\\ingroup \w+", "", text)
    return re.sub(r"\\param (\w+)", r"\1:", text).replace("\\brief ", "").strip()


def main(output: str, *headers: str) -> None:
    lines = ["#pragma once", "#include <string_view>", "namespace doc {"]
    lookup = ["constexpr const char* of(std::string_view key) {"]
    for header in headers:
        for comment, name in DOCUMENTED_CLASS.findall(Path(header).read_text("utf-8")):
            lines.append(f'constexpr const char* {name} = R"doc({plain_text(comment)})doc";')
            lookup.append(f'if (key == "{name}") return {name};')
    lines += [*lookup, 'return ""; }']
    Path(output).write_text("\n".join([*lines, "}", ""]), "utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
