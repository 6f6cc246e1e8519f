"""What the commands share: exit codes, messages, tables and checks on output files."""

import argparse
import os
import sys
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

from tpa.model.names import printable
from tpa.system.errors import InputError

Commands: TypeAlias = "argparse._SubParsersAction[Any]"

FAILED = 1
BAD_INPUT = 2
NO_FRONT = 3
INTERRUPTED = 130
LOG_SECONDS = 10.0
"""A log file gets a plain line of progress this often, not a bar."""


def add_command(
    commands: Commands, name: str, summary: str, remark: str = ""
) -> argparse.ArgumentParser:
    description = f"{summary[0].upper()}{summary[1:]}. {remark}".rstrip()
    return commands.add_parser(name, help=summary, description=description)


def add_solver(add: Callable[..., object], default: str | None = "auto") -> None:
    unless = default or "the run's own"
    add(
        "--solver",
        default=default,
        help=f"auto, native, cpsat, highs, glpk or pyomo:NAME (default: {unless})",
    )


def add_candidates(add: Callable[..., object]) -> None:
    add("--candidates", action="store_true", help="put the candidates in the CSV too, marked")


def add_decimals(add: Callable[..., object]) -> None:
    add("--decimals", type=int, metavar="N", help="round numbers with too many digits to N places")


def say(text: str) -> None:
    """One line on standard error, which is kept for people; results go to standard output."""
    with suppress(OSError):  # a closed log must not cost the result
        print(printable(text), file=sys.stderr, flush=True)


def print_table(rows: Sequence[Sequence[str]], right: Collection[int]) -> None:
    """Print rows in columns, aligned left except for the positions in `right`."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    line = "  ".join(f"{{:{'>' if i in right else '<'}{w}}}" for i, w in enumerate(widths))
    print("\n".join(line.format(*row).rstrip() for row in cells))


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse an output file now, rather than after the work is done."""
    file = Path(path)
    try:
        if file.is_dir():
            cause = "it is a folder"
        elif not file.parent.is_dir():
            cause = f"there is no folder {file.parent}"
        elif not os.access(file if file.exists() else file.parent, os.W_OK):
            cause = "permission denied"
        else:
            return
    except OSError as error:
        cause = error.strerror or str(error)
    raise InputError(f"cannot write {file}: {cause}")
