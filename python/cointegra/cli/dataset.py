"""`cointegra dataset`."""

from __future__ import annotations

from ..data.datasets import DATASETS, dataset_path
from .arguments import Arguments, Parser
from .output import add_output, destination, write

EXAMPLES = """example:
  cointegra dataset danish -o danish.csv"""


def configure(parser: Parser) -> None:
    parser.add_argument("name", choices=DATASETS)
    add_output(parser, formats=False)


def run(arguments: Arguments) -> None:
    write(dataset_path(arguments.name).read_text("ascii"), destination(arguments))
