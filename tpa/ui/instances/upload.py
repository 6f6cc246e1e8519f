"""The visitor's own file: what was dropped, what it turned out to be, and what it needs."""

import uuid
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tpa.formats.chosen_objectives import with_objectives
from tpa.formats.draft import MAX_DECIMALS, ROUNDING_OFFER, Draft
from tpa.formats.lp_pair import HalfOfPairError
from tpa.formats.recognise import load
from tpa.formats.source import Source
from tpa.formats.tables import templates
from tpa.formats.tables.workbook import Workbook
from tpa.model.problem import MIN_OBJECTIVES, Problem
from tpa.model.words import counted, listed
from tpa.system.errors import InputError, TooManyDigitsError
from tpa.ui.instances import objectives
from tpa.ui.instances.drop_zone import take_files
from tpa.ui.instances.spreadsheet import Spreadsheet
from tpa.ui.shell import show_error
from tpa.ui.text import escape

_CURRENT = "upload_current"
_LAST_GOOD = "upload_last_good"
_TEMPLATES = (
    (
        "Item table",
        "items.csv",
        templates.item_table,
        "a row for each item, a column for each figure",
    ),
    ("Assignment list", "assignment.csv", templates.long_assignment, "a row for each allowed pair"),
    (
        "Assignment matrices",
        "assignment.xlsx",
        templates.matrix_assignment,
        "a sheet for each objective",
    ),
    ("Transport table", "transport.csv", templates.transport_table, "costs, supplies and demands"),
)


@dataclass
class _Upload:
    """Kept in the session, as an uploader forgets its files on a change of page."""

    sources: list[Source]
    content: Draft | Spreadsheet | InputError
    key: str
    remark: str = ""
    _built: dict[Hashable, Problem | InputError] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return listed([source.name for source in self.sources])

    @property
    def takes_more(self) -> bool:
        """Whether it is half of a pair, or no file of it has more than one objective."""
        if isinstance(self.content, Draft):
            return len(self.content.stated_objectives()) <= len(self.sources)
        return isinstance(self.content, HalfOfPairError)

    def build(self, recipe: Hashable, make: Callable[[], Problem]) -> Problem:
        """Reading a large model again on every click would make the page crawl."""
        if recipe not in self._built:
            self._built = dict(list(self._built.items())[-1:])
            try:
                with st.spinner("Checking the model…"):
                    self._built[recipe] = make()
            except InputError as error:
                self._built[recipe] = error
        result = self._built[recipe]
        if isinstance(result, InputError):
            raise result.with_traceback(None)
        return result


def ask(result: DeltaGenerator, below: DeltaGenerator) -> Problem | None:
    """The uploaded model; or `None`, after saying in `result` what is still needed."""
    state = st.session_state
    if sources := take_files("Spreadsheet or model file", "upload", several=True):
        with st.spinner("Reading…"):
            state[_CURRENT] = _receive(sources, state.get(_CURRENT))
    upload: _Upload | None = state.get(_CURRENT)
    if upload is None:
        _show_formats()
        with result:
            _show_templates()
        return None
    content = upload.content
    _show_title(upload)
    if isinstance(content, HalfOfPairError):
        result.info(f"{_sentence(str(content))} Drop the other file now.", icon=":material/add:")
        return None
    if isinstance(content, InputError):
        _show_formats()
        raise content.with_traceback(None)
    if not upload.remark:
        state[_LAST_GOOD] = upload
    if isinstance(content, Draft):
        return _model(upload, content, result)
    plan = content.ask(below)
    if plan is None:
        result.info(
            "Choose two or more columns to maximise or minimise, and any to limit, such as a "
            "cost that has a budget. The table is below.",
            icon=":material/checklist:",
        )
        return None
    try:
        return _built(upload, plan, lambda: content.draft(plan), result)
    except InputError as error:
        with result:
            show_error(error)
            st.caption("You can change a cell, or untick a row, in the table below.")
        return None


def _model(upload: _Upload, draft: Draft, result: DeltaGenerator) -> Problem | None:
    if upload.remark:
        st.warning(escape(upload.remark), icon=":material/warning:")
    chosen = objectives.ask(draft, upload.key)
    if len(draft.stated_objectives()) + len(chosen.names()) < MIN_OBJECTIVES:
        with result:
            objectives.explain(draft)
        return None
    return _built(upload, chosen, lambda: with_objectives(draft, *chosen), result)


def _receive(sources: list[Source], earlier: _Upload | None) -> _Upload:
    """Files that are no whole model join those before them, if they fit."""
    alone = _read(sources)
    if not (earlier and earlier.takes_more and alone.takes_more):
        return alone
    names = {source.name for source in sources}
    kept = [source for source in earlier.sources if source.name not in names]
    if not kept:
        return alone
    joined = _read([*kept, *sources])
    if not isinstance(joined.content, InputError):
        return joined
    if not isinstance(alone.content, Draft):
        return alone if isinstance(earlier.content, HalfOfPairError) else joined
    if not isinstance(earlier.content, Draft):
        return joined
    if not earlier.content.columns.keys().isdisjoint(alone.content.columns):
        alone.remark = f"Not joined with {earlier.title}: {joined.content}."
    return alone


def _read(sources: list[Source]) -> _Upload:
    key = uuid.uuid4().hex
    try:
        content = load(*sources)
    except InputError as error:
        # The page shows the file's name already.
        prefix = f"{sources[0].name}: " if len(sources) == 1 else ""
        return _Upload(sources, type(error)(str(error).removeprefix(prefix)), key)
    return _Upload(
        sources, Spreadsheet(content, key) if isinstance(content, Workbook) else content, key
    )


def _built(
    upload: _Upload, recipe: Hashable, draft: Callable[[], Draft], result: DeltaGenerator
) -> Problem | None:
    """Where numbers cannot be kept as they are, the visitor may choose how to round them."""
    problem, complaint = None, ""
    try:
        problem = upload.build((recipe, None), lambda: draft().build())
        if not problem.approximate:
            return problem
    except TooManyDigitsError as error:
        complaint = str(error).removesuffix(ROUNDING_OFFER)
    decimals = st.selectbox(
        "Round the coefficients to",
        range(MAX_DECIMALS + 1),
        index=None,
        format_func=lambda places: counted(places, "decimal"),
        placeholder="As many digits as fit" if problem else "Choose how many decimals",
        help="Fewer decimals give rounder values, and may solve faster.",
        key=f"upload_decimals_{upload.key}",
        width=260,
        persist_state="session",
    )
    if decimals is not None:
        try:
            return upload.build((recipe, decimals), lambda: draft().build(decimals))
        except TooManyDigitsError as error:
            problem, complaint = None, str(error).removesuffix(ROUNDING_OFFER)
    if problem is None:
        advice = "Choose how to round them." if decimals is None else "Choose fewer decimals."
        result.warning(f"{_sentence(complaint)} {advice}", icon=":material/warning:")
    return problem


def _sentence(message: str) -> str:
    return escape(f"{message[:1].upper()}{message[1:]}.")


def _show_title(upload: _Upload) -> None:
    state = st.session_state
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f":material/draft: **{escape(upload.title)}**", width="stretch")
        troubled = upload.remark or isinstance(upload.content, InputError)
        if troubled and (good := state.get(_LAST_GOOD)):
            back = f"Back to {escape(good.title)}"
            st.button(back, type="tertiary", on_click=state.__setitem__, args=(_CURRENT, good))
        st.button("Close", icon=":material/close:", type="tertiary", on_click=_close)


def _close() -> None:
    st.session_state.pop(_CURRENT, None)


def _show_formats() -> None:
    st.markdown(
        "- **A spreadsheet** of items or assignments: CSV, TSV, .xlsx, .xls or .ods\n"
        "- **A model**, in one file or one for each objective: LP, MPS, .mop, .fgt or .mof.json\n"
        "- **A benchmark file**: .dat, .txt or .raw, or an X.lp with its X\\_obj\n"
        "- **An instance** downloaded from here: .json"
    )


def _show_templates() -> None:
    st.subheader("No file yet?", anchor=False)
    st.markdown(
        "An instance is the problem to solve. Fill in a template and upload it, or try "
        "**Generate** or **Examples**. The templates' numbers are synthetic."
    )
    for label, name, make, layout in _TEMPLATES:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.download_button(
                label, make, name, icon=":material/download:", on_click="ignore", width=210
            )
            st.caption(layout.capitalize(), width="content")
