"""Equations become MathML in the build, so that a reader's browser fetches and runs nothing.

In running text, T_b and X^0.5 get their subscript and superscript, and stay plain in the source.
"""

import re
from collections.abc import Iterator

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

_SCRIPT = re.compile(
    r"(?:(?<=\b[^\W_])|(?<=\bRe))_(?P<sub>[A-Za-z]++)(?![\d_])"
    r"|\^(?:\((?P<group>(?:[^()]|\([^()]*\))*)\)|(?P<power>−?(?:\d+(?:\.\d+)?|[a-z]+)))"
)


def _mathml(latex: str, display: str, node: nodes.Element) -> str:
    mathml = convert(latex, display=display)
    # The converter passes a command that it does not know through as text.
    if unknown := re.search(r"\\[a-zA-Z]+", mathml):
        logging.getLogger(__name__).warning(f"cannot typeset {unknown[0]}", location=node)
    return mathml


def _inline(translator: HTML5Translator, node: nodes.math) -> None:
    translator.body.append(_mathml(node.astext(), "inline", node))
    raise nodes.SkipNode


def _block(translator: HTML5Translator, node: nodes.math_block) -> None:
    for latex in filter(str.strip, node.astext().split("\n\n")):
        translator.body.append(f'<div class="equation">{_mathml(latex, "block", node)}</div>')
    raise nodes.SkipNode


def _scripted(text: str) -> Iterator[nodes.Node]:
    end = 0
    for found in _SCRIPT.finditer(text):
        yield nodes.Text(text[end : found.start()])
        script = nodes.subscript if found["sub"] else nodes.superscript
        yield script("", "", *_scripted(found["sub"] or found["group"] or found["power"]))
        end = found.end()
    yield nodes.Text(text[end:])


def _raise_and_lower(app: Sphinx, doctree: nodes.document) -> None:
    if app.env.docname.startswith("reference/commands"):
        return  # help names columns, such as x_px, as plain text
    for text in list(doctree.findall(nodes.Text)):
        if isinstance(text.parent, nodes.paragraph) and _SCRIPT.search(text):
            text.parent.replace(text, list(_scripted(text)))


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", _raise_and_lower)
    app.add_html_math_renderer("mathml", (_inline, None), (_block, None))
