# SPDX-License-Identifier: GPL-3.0-or-later
"""Renders LaTeX as MathML, which browsers draw without a script or a download."""

import re
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx


def _mathml(latex: str, display: str) -> str:
    """Browsers would space a bar or a slash as they do a plus."""
    tight = r'<mo lspace="0" rspace="0"\1'
    return re.sub(r"<mo([^>]*>&#x000(7C|2F);)", tight, convert(latex, display=display))


def _inline(writer: Any, node: nodes.math) -> None:
    writer.body.append(_mathml(node.astext(), "inline"))
    raise nodes.SkipNode


def _displayed(writer: Any, node: nodes.math_block) -> None:
    writer.body.append(f'<div class="equation">{_mathml(node.astext(), "block")}</div>')
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_inline, None), (_displayed, None))
