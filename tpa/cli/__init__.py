"""This package is the `tpa` command, to which each module in `COMMANDS` adds through `register`."""

import argparse
import errno
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from tpa.cli.common import BAD_INPUT, FAILED, INTERRUPTED, say
from tpa.system.errors import InputError, TpaError
from tpa.system.standby import warm_up
from tpa.system.version import VERSION

COMMANDS = ("app", "solve", "what_if", "generate", "runs", "export", "study")
_SEARCHING = ("solve", "resume", "what-if")


class _Parser(argparse.ArgumentParser):
    """An argument parser that raises its errors as `InputError`, and takes no abbreviated flags."""

    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(**{**options, "allow_abbrev": False})

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # not every console has Δ, or any name
    try:
        if arguments is None and sys.argv[1:] and sys.argv[1] in _SEARCHING:
            warm_up(["auto"])  # the worker loads its libraries while this process loads its own
        parser = _parser()
        options = parser.parse_args(arguments)
        if "run" not in options:
            parser.print_help()
            return 0
        code: int = options.run(options)
        sys.stdout.flush()
        return code
    except KeyboardInterrupt:
        say("Interrupted.")
        return INTERRUPTED
    except (TpaError, OSError) as error:
        if isinstance(error, OSError) and _reader_has_left(error):
            # It has had enough, as `head` does. Python would complain again on leaving.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        say(f"tpa: error: {error}")
        return BAD_INPUT if isinstance(error, InputError) else FAILED


def _reader_has_left(error: OSError) -> bool:
    if sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None:
        # The C runtime calls a closed pipe an invalid argument, so ask Windows itself.
        import _winapi
        import msvcrt

        try:
            _winapi.WriteFile(msvcrt.get_osfhandle(sys.stdout.fileno()), b"")
        except OSError as cause:
            error = cause
    return isinstance(error, BrokenPipeError)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="tpa",
        description="Find the exact Pareto front of a multi-objective integer program.",
        epilog="Start with: tpa app",
    )
    parser.add_argument("--version", action="version", version=f"tpa {VERSION}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name in COMMANDS:
        import_module(f"tpa.cli.{name}").register(commands)
    return parser
