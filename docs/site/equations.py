# SPDX-License-Identifier: GPL-3.0-or-later
"""Renders LaTeX as MathML, which browsers draw without a script or a download."""

import re
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.util import logging


def _mathml(node: nodes.Element, display: str) -> str:
    mathml = convert(node.astext().replace(r"\arg", r"\operatorname{arg}"), display=display)
    if unknown := re.search(r"\\\w+", mathml):
        logging.getLogger(__name__).warning("unknown LaTeX command %s", unknown[0], location=node)
    # Browsers would space a bar or a slash as they do a plus.
    return re.sub(r"<mo([^>]*>&#x000(7C|2F);)", r'<mo lspace="0" rspace="0"\1', mathml)


def _inline(writer: Any, node: nodes.math) -> None:
    writer.body.append(_mathml(node, "inline"))
    raise nodes.SkipNode


def _displayed(writer: Any, node: nodes.math_block) -> None:
    writer.body.append(f'<div class="equation">{_mathml(node, "block")}</div>')
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_inline, None), (_displayed, None))
