"""The Sphinx extension that `_config.yml` loads: small changes that no option offers."""

from dataclasses import dataclass, field
from functools import reduce
from typing import Any

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.transforms import SphinxTransform
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

import hazardlib

REFERENCE = "chapters/library-reference"


def round_brackets() -> BracketStyle:
    return BracketStyle(left="(", right=")", sep="; ", sep2="; ", last_sep="; ")


@dataclass
class RoundAuthorYear(AuthorYearReferenceStyle):
    """Gámiz et al. (2016), as the docstrings and the prose write it."""

    bracket_parenthetical: BracketStyle = field(default_factory=round_brackets)
    bracket_textual: BracketStyle = field(default_factory=round_brackets)


def public_name(thing: Any) -> str | None:
    """Where the reference lists an object: at the top level if it is there, or in a subpackage."""
    packages = [hazardlib, *(getattr(hazardlib, name) for name in hazardlib.__all__)]
    for package in packages:
        for name in getattr(package, "__all__", []):
            if getattr(package, name) is thing:
                return f"{package.__name__}.{name}"
    return None


def show_public_result(
    app: Sphinx, what: str, name: str, thing: Any, options: Any, arguments: str, result: str
) -> tuple[str, str] | None:
    """Of all the type annotations, keep those that lead to another entry of the reference."""
    if what not in ("function", "method"):
        return None
    return arguments, public_name(getattr(thing, "__annotations__", {}).get("return")) or ""


def link_backticks(
    app: Sphinx, env: BuildEnvironment, node: pending_xref, text: nodes.Element
) -> nodes.Element | None:
    """Backticks in a docstring hold a public name, which is linked, or else plain code."""
    if node.get("refdoc") != REFERENCE or node["reftype"] != "obj":
        return None
    target = node["reftarget"].removeprefix("hazardlib.")
    if target == node["reftarget"] and target.islower() and target.isalpha():
        return text  # a bare word is as likely to name an argument
    for scope in (f"{node.get('py:module')}.", "hazardlib."):
        try:
            thing = reduce(getattr, (scope + target).split(".")[1:], hazardlib)
        except AttributeError:
            continue
        if name := public_name(thing):
            python = env.get_domain("py")
            return python.resolve_xref(env, REFERENCE, app.builder, "obj", name, node, text) or text
    return text


class StraightQuotes(SphinxTransform):
    """In a docstring, "auto" is something to type."""

    default_priority = 700  # before the quotes are curled

    def apply(self) -> None:
        if self.env.docname == REFERENCE:
            self.document["support_smartquotes"] = False
            for text in list(self.document.findall(nodes.Text)):
                if text.startswith(" -- "):  # after a parameter's name
                    text.parent.replace(text, nodes.Text(text.replace("--", "–", 1)))


def keep_punctuation(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """A browser would otherwise start a line with the comma that follows a formula."""
    for formula in list(doctree.findall(nodes.math)):
        parent = formula.parent
        place = parent.index(formula)
        after = parent.children[place + 1 : place + 2]
        if after and isinstance(after[0], nodes.Text):
            text = after[0].astext()
            rest = text.lstrip(",.;:?)")
            if rest != text:
                marks = nodes.Text(text.removesuffix(rest))
                joined = nodes.inline("", "", formula, marks, classes=["unbroken"])
                parent[place : place + 2] = [joined, nodes.Text(rest)]


def drop_thebe(app: Sphinx, page: str, template: str, context: dict, doctree: Any) -> None:
    """Jupyter Book always adds the scripts for live kernels, twice, which is a console error."""
    scripts = context["script_files"]
    scripts[:] = [s for s in scripts if "thebe" not in f"{s.filename} {s.attributes}"]


def setup(app: Sphinx) -> dict[str, bool]:
    register_plugin("sphinxcontrib.bibtex.style.referencing", "round", RoundAuthorYear, force=True)
    app.connect("autodoc-process-signature", show_public_result)
    app.connect("missing-reference", link_backticks)
    app.add_transform(StraightQuotes)
    app.connect("doctree-resolved", keep_punctuation)
    app.connect("html-page-context", drop_thebe)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
