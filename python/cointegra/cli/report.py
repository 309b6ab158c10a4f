"""`cointegra report`."""

from __future__ import annotations

import hashlib
import shlex
from dataclasses import replace
from pathlib import Path

from ..analysis.page import rank_report
from .arguments import Arguments, Parser
from .data import add_data
from .output import add_output, destination, emit_report
from .rank import Specification, add_model

EXAMPLES = """examples:
  cointegra report danish.csv --columns lrm lry ibo ide --model 1 --seasons 4 -o report.html
  cointegra report prices.xlsx --log --y spot --title "Spot and futures" -o report.docx"""


def configure(parser: Parser) -> None:
    add_data(parser)
    add_model(parser)
    parser.add_argument(
        "--y", metavar="COLUMN", help="the dependent series of the break and bounds tests"
    )
    parser.add_argument("--title", help="the page's heading")
    add_output(parser, formats=False)


def run(arguments: Arguments) -> None:
    path, specification = destination(arguments, report=True), Specification(arguments)
    file, y = specification.file, specification.series(arguments.y and [arguments.y])
    analysis = specification.analysis()
    result = analysis.fit
    settled = {
        "--k": result.k,
        "--model": result.spec.key,
        "--n-boot": arguments.n_boot,
        "--seed": result.seed,
    }
    if analysis._rechooses_k:
        del settled["--k"]
    given = {word.partition("=")[0] for word in arguments.words}
    command = [
        "cointegra",
        *arguments.words,
        *(str(word) for pair in settled.items() if pair[0] not in given for word in pair),
    ]
    notices = [f"Reading the file: {notice}." for notice in specification.notices]
    report = rank_report(analysis, y, notices)
    report = replace(
        report,
        title=arguments.title or f"{report.title}: {Path(file.name).name}",
        repeat=shlex.join(command),
        provenance=[*report.provenance, ("File SHA-256", hashlib.sha256(file.content).hexdigest())],
    )
    emit_report(report, arguments, path)
