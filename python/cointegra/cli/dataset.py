"""`cointegra dataset`."""

from __future__ import annotations

from ..data.datasets import DATASETS, dataset_path
from .arguments import Arguments, Parser
from .output import add_output, destination, emit_data

EXAMPLES = """example:
  cointegra dataset danish -o danish.csv"""


def configure(parser: Parser) -> None:
    parser.add_argument("name", choices=DATASETS)
    add_output(parser, formats=False)


def run(arguments: Arguments) -> None:
    text = dataset_path(arguments.name).read_text("ascii")
    emit_data(arguments.name, text, arguments, destination(arguments))
