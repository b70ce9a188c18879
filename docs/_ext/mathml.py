"""Formulas as MathML, which a browser draws by itself. The usual MathJax would come over the network."""

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator


def as_mathml(formula: nodes.Element, display: str) -> str:
    """The converter would set a single upright letter, such as the E of a mean, in italics, and a prime too high."""
    return convert(formula.astext().replace(r"\mathrm{", r"\text{").replace("'", r"\text{′}"), display=display)


def inline(writer: HTML5Translator, formula: nodes.math) -> None:
    writer.body.append(as_mathml(formula, "inline"))
    raise nodes.SkipNode


def block(writer: HTML5Translator, formula: nodes.math_block) -> None:
    writer.body.append(f'<div class="formula">{as_mathml(formula, "block")}</div>')
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (inline, None), (block, None))
