"""A report as HTML, text, LaTeX or plain data. Only the HTML has its figures."""

from __future__ import annotations

import base64
from dataclasses import replace
from typing import Any

from . import escaping, render
from .content import Document
from .report import REPEAT_HEADING, Part, Picture, Report


def html(report: Report) -> str:
    return (
        render.templates()
        .get_template("report.html")
        .render(
            report=report,
            facts=Document("", report.facts),
            origin=Document("", report.origin()),
            repeat_heading=REPEAT_HEADING,
            encoded=lambda png: base64.b64encode(png).decode(),
        )
    )


def _heading(title: str, rule: str) -> str:
    return f"{escaping.plain(title)}\n{rule * len(title)}"


def _text_part(part: Part) -> str:
    if isinstance(part, Document):
        return render.text(part)
    return render.wrapped(part) if isinstance(part, str) else ""


def text(report: Report) -> str:
    blocks = [_heading(report.title, "#"), *map(render.wrapped, report.verdict)]
    blocks.append(render.text(Document("", report.facts)))
    for title, parts in report.sections:
        blocks += ["\n" + _heading(title, "#"), *map(_text_part, parts)]
    if report.repeat:
        origin = render.text(Document("", report.origin()))
        blocks += ["\n" + _heading(REPEAT_HEADING, "#"), origin, escaping.plain(report.repeat)]
    return "\n\n".join(filter(None, blocks))


def _latex_part(part: Part) -> str:
    if isinstance(part, Picture):
        return ""
    if isinstance(part, str):
        return escaping.latex(part)
    if part.tables:
        return "\n\n".join([render.latex(part), *map(escaping.latex, part.equations)]).strip()
    facts = (f"{label}: {value}." for label, value in part.facts)
    lines = filter(None, [part.title, *facts, *part.equations, *part.notes, part.verdict])
    return "\n\n".join(map(escaping.latex, lines))


def latex(report: Report, label: str | None = None) -> str:
    """To be included in a paper. Each section ends its page, so that its tables stay in it."""
    blocks = [rf"\section{{{escaping.latex(report.title)}}}"]
    blocks += [rf"\label{{{escaping.latex_label(label)}}}"] if label else []
    blocks += [*map(escaping.latex, report.verdict), _latex_part(Document("", report.facts))]
    for title, parts in report.sections:
        blocks += [rf"\subsection*{{{escaping.latex(title)}}}", *map(_latex_part, parts)]
        blocks.append(r"\clearpage")
    if report.repeat:
        # Two hyphens would be set as a dash.
        command = escaping.latex(report.repeat).replace("--", "-{}-")
        blocks += [rf"\subsection*{{{REPEAT_HEADING}}}", _latex_part(Document("", report.origin()))]
        blocks.append(rf"{{\raggedright\ttfamily {command}\par}}")
    return "\n\n".join(filter(None, blocks)) + "\n"


def plain_data(report: Report) -> dict[str, Any]:
    def record(document: Document) -> dict[str, Any]:
        data = {"facts": dict(document.facts), **document.data}
        return render.plain_data(replace(document, data=data))

    return {
        "title": report.title,
        "verdict": list(report.verdict),
        "facts": dict(report.facts),
        "sections": [
            {
                "title": title,
                "results": [record(part) for part in parts if isinstance(part, Document)],
                "notes": [part for part in parts if isinstance(part, str)],
            }
            for title, parts in report.sections
        ],
        "provenance": dict(report.origin()),
        "repeat": report.repeat,
    }
