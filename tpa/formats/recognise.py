"""The one place that tells which format a file is in. A new format is one line of `_READERS`."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from tpa.formats import benchmark, fgt, instance_json, json_values, lp, lp_pair, mof, mps
from tpa.formats.draft import Draft, located
from tpa.formats.source import Source, decode
from tpa.formats.tables import sheets
from tpa.formats.tables.workbook import Workbook
from tpa.system.errors import InputError

_HEAD = 2**20


def _is_json(head: str) -> bool:
    return head.lstrip().startswith("{")


def _parse_json(text: str) -> Draft:
    document = json_values.parse(text)
    if isinstance(document, dict) and document.get("format") == instance_json.FORMAT:
        return instance_json.parse(document)
    if isinstance(document, dict) and mof.recognises(document):
        return mof.parse(document, text)
    raise InputError(
        f'this JSON is not a model: it needs "format": "{instance_json.FORMAT}", or to be '
        "MathOptFormat; an exported run is opened on the History page"
    )


# The content decides. A suffix only picks who explains what is wrong with an unrecognised file.
_READERS: tuple[tuple[Callable[[str], bool], Callable[[str], Draft], tuple[str, ...]], ...] = (
    (_is_json, _parse_json, (".json",)),
    (mps.recognises, mps.parse, (".mps", ".mop")),
    (lp.recognises, lp.parse, (".lp",)),
    (fgt.recognises, fgt.parse, (".fgt",)),
    (benchmark.recognises, benchmark.parse, (".dat",)),
)


def load_files(paths: Sequence[str | os.PathLike[str]]) -> Draft | Workbook:
    """As `load`, and an X.lp finds the X_obj beside it."""
    if len(paths) > 2:
        raise InputError("a model is one file, or an X.lp with its X_obj")
    sources = [Source.open(path) for path in paths]
    try:
        return load(*sources)
    except lp_pair.HalfOfPairError:
        beside = Path(paths[0]).with_name(sources[0].stem + lp_pair.SUFFIX)
        if sources[0].stem.endswith(lp_pair.SUFFIX) or not beside.is_file():
            raise
        return load(sources[0], Source.open(beside))


def load(source: Source, second: Source | None = None) -> Draft | Workbook:
    """A model, or a spreadsheet that still needs its goals. Messages start with the file's name."""
    if second:
        return _load_pair(source, second)
    with located(source.name):
        data = source.content()
        if sheets.is_workbook(data):
            return Workbook.of(source.stem, sheets.workbook_sheets(data))
        text, notes = decode(data)
        parse = _reader(source, text[:_HEAD])
        if parse is None:
            return _load_table(source, text, notes)
        return _named(parse(text), source, notes)


def _reader(source: Source, head: str) -> Callable[[str], Draft] | None:
    if lp_pair.recognises_objectives(head) and source.stem.endswith(lp_pair.SUFFIX):
        raise lp_pair.HalfOfPairError(
            "this file holds only objectives; give it together with its .lp file"
        )
    for recognises, parse, _ in _READERS:
        if recognises(head):
            return parse
    return next((parse for _, parse, suffixes in _READERS if source.suffix in suffixes), None)


def _load_table(source: Source, text: str, notes: list[str]) -> Workbook:
    sheet = sheets.text_sheet(text)
    if all(len(row) < 2 for row in sheet.rows.values()):
        raise InputError(
            "the format is not recognised; use a table (CSV, TSV, xlsx), LP, MPS, .mop, .fgt, "
            ".mof.json, a benchmark .dat or an instance .json"
        )
    return Workbook.of(source.stem, [sheet], notes)


def _load_pair(*sources: Source) -> Draft:
    decoded = []
    for source in sources:
        with located(source.name):
            decoded.append((source, *decode(source.content())))
    decoded.sort(key=lambda file: not lp.recognises(file[1][:_HEAD]))
    (model, model_text, notes), (objectives, objectives_text, _) = decoded
    if not lp.recognises(model_text[:_HEAD]) or lp.recognises(objectives_text[:_HEAD]):
        raise InputError(
            f"{sources[0].name} and {sources[1].name} are not one model; two files must be an "
            f"X.lp and its X{lp_pair.SUFFIX}"
        )
    with located(model.name):
        draft, _ = lp.parse_any_objectives(model_text)
    with located(objectives.name):
        lp_pair.add_objectives(draft, objectives_text)
    return _named(draft, model, notes)


def _named(draft: Draft, source: Source, notes: list[str]) -> Draft:
    draft.name = draft.name.strip() or source.stem
    for note in notes:
        draft.note(note)
    return draft
