"""Read and write model files. The format is recognised from the content."""

import os
from collections.abc import Sequence
from pathlib import Path

from tpa.formats import instance_json, lp_writer
from tpa.formats.chosen_objectives import with_objectives
from tpa.formats.draft import located
from tpa.formats.recognise import load_files
from tpa.formats.tables.goals import Goals
from tpa.formats.tables.workbook import Workbook
from tpa.model.problem import Problem
from tpa.system.errors import InputError

FilePath = str | os.PathLike[str]
WRITERS = {".json": instance_json.dumps, ".lp": lp_writer.dumps}


def read(
    path: FilePath,
    second: FilePath | None = None,
    *more: FilePath,
    maximize: Sequence[str] = (),
    minimize: Sequence[str] = (),
    limits: Sequence[str] = (),
    decimals: int | None = None,
) -> Problem:
    """Read a model in any supported format; an `InputError` says what is wrong and where.

    `second` is the X_obj file that goes with an X.lp. For a spreadsheet, `maximize` and
    `minimize` name columns, and `limits` holds texts such as "cost<=400". `decimals` rounds
    coefficients that have too many digits to be handled exactly.
    """
    goals = Goals.parse(maximize, minimize, limits)
    content = load_files([path, *([] if second is None else [second]), *more])
    with located(Path(path).name):
        if isinstance(content, Workbook):
            return content.draft(goals).build(decimals)
        if limits:
            raise InputError("--limit is for tables; this file is a whole model")
        return with_objectives(content, maximize, minimize).build(decimals)


def write(problem: Problem, path: FilePath) -> None:
    """Save a model as .json (everything is kept) or as a multi-objective .lp."""
    file = Path(path)
    if file.suffix.lower() not in WRITERS:
        raise InputError(f"cannot write {file}: the name must end in {' or '.join(WRITERS)}")
    text = WRITERS[file.suffix.lower()](problem)
    try:
        file.write_text(text, encoding="utf-8", newline="\n")
    except OSError as error:
        raise InputError(f"cannot write {file}: {error.strerror or error}") from None
