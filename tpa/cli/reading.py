"""The arguments that say which model to read, and how."""

from argparse import ArgumentParser, Namespace

from tpa.cli.common import add_decimals
from tpa.formats import read
from tpa.model.problem import Problem


def add_model_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files", metavar="FILE", nargs="+", help="the model, in one file or in several"
    )
    add = parser.add_argument_group("reading the model").add_argument
    for flag, metavar, meaning in (
        ("--maximize", "COLUMN", "a column to maximise"),
        ("--minimize", "COLUMN", "a column to minimise"),
        ("--limit", "'COLUMN<=N'", "a limit on a column's total"),
    ):
        add(flag, action="append", default=[], metavar=metavar, help=f"item tables: {meaning}")
    add_decimals(add)


def read_model(options: Namespace) -> Problem:
    return read(
        *options.files,
        maximize=options.maximize,
        minimize=options.minimize,
        limits=options.limit,
        decimals=options.decimals,
    )
