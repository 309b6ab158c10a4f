"""`cointegra report`."""

from __future__ import annotations

import hashlib
import os
import shlex
from pathlib import Path

from .._core import __version__
from ..analysis.page import Frame, render_page
from .arguments import Arguments, Parser
from .data import add_data
from .messages import as_flags
from .output import add_output, destination, write
from .rank import Specification, add_model

EXAMPLES = """examples:
  cointegra report danish.csv --columns lrm lry ibo ide --model 1 --seasons 4 -o report.html
  cointegra report prices.xlsx --log --y spot --title "Spot and futures" -o report.html"""


def configure(parser: Parser) -> None:
    add_data(parser)
    add_model(parser)
    parser.add_argument(
        "--y", metavar="COLUMN", help="the dependent series of the break and bounds tests"
    )
    parser.add_argument("--title", help="the page's heading")
    add_output(parser, formats=False)


def run(arguments: Arguments) -> None:
    os.environ["MPLBACKEND"] = "agg"
    path, specification = destination(arguments), Specification(arguments)
    file, y = specification.file, specification.series(arguments.y and [arguments.y])
    analysis = specification.analysis()
    result = analysis.fit
    settled = {
        "--k": result.k,
        "--model": result.spec.key,
        "--n-boot": arguments.n_boot,
        "--seed": result.seed,
    }
    given = {word.partition("=")[0] for word in arguments.words}
    command = [
        "cointegra",
        *arguments.words,
        *(str(word) for pair in settled.items() if pair[0] not in given for word in pair),
    ]
    frame = Frame(
        arguments.title or f"Cointegration report: {Path(file.name).name}",
        [
            ("Version", f"cointegra {__version__}"),
            ("Seed", str(result.seed)),
            ("File SHA-256", hashlib.sha256(file.content).hexdigest()),
        ],
        shlex.join(command),
        [f"Reading the file: {notice}." for notice in specification.notices],
        as_flags,
    )
    write(render_page(analysis, analysis._side_steps(y), frame), path)
