"""Play a finished run again, option by option in the order found."""

import time
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import streamlit as st
from numpy.typing import NDArray

from tpa.decision.options import RowNumbers
from tpa.runs import Run
from tpa.runs.watch import candidates_of, facts_of, points_of, standing
from tpa.ui import session

# How long the whole replay takes. `None` follows the search's own clock.
_SPEEDS = {"in 10 s": 10, "in 30 s": 30, "in 2 min": 120, "real time": None}
_DEFAULT_SPEED = "in 30 s"
# A run whose options all came within the first time is shown at once, over the second.
_TOO_FAST_SECONDS, _SLOWED_SECONDS = 2.0, 5.0
_FEWEST_WORTH_SLOWING = 8


class Moment(NamedTuple):
    """The run now, or where the replay has reached."""

    seconds: float
    steps: int
    points: int
    solves: int
    past: bool
    candidates: RowNumbers
    arrivals: int
    """How many points and candidates had been reported, those since beaten included."""


@dataclass
class _Replay:
    position: float | None = None
    """How many options have arrived; `None` for the present."""
    playing: bool = False
    automatic: bool = False
    advanced: float = 0.0
    seen_live: int = 0


def playing(run: Run) -> bool:
    return _state(run).playing


def automatic(run: Run) -> bool:
    """Whether it plays unasked, because the search was too fast to watch."""
    return _state(run).automatic


def moment(run: Run) -> Moment:
    store, position = session.store(), _state(run).position
    if position is None:
        counts = run.seconds, run.steps, run.points, run.solves
        return Moment(*counts, False, standing(store, run), run.points + run.candidates)
    if position < 1:
        return Moment(0.0, 0, 0, 0, True, np.empty(0, np.intp), 0)
    times, is_point = _arrivals(run)
    seconds, points = float(times[int(position) - 1]), int(is_point[: int(position)].sum())
    facts = facts_of(store, run)
    # Points that were delivered together share a time, so the count must cut the steps too.
    steps = int(((facts.seconds <= seconds) & (facts.found <= points)).sum())
    solves = int(facts.solves[steps - 1]) if steps else 0
    candidates = standing(store, run, points, seconds)
    return Moment(seconds, steps, points, solves, True, candidates, int(position))


def advance(run: Run) -> None:
    state, now = _state(run), time.monotonic()
    if run.active:
        _skip(state)
        state.seen_live = run.points + run.candidates
    elif session.take_if_started_here(run.id) and _too_fast(run, state.seen_live):
        state.position, state.advanced = max(1, state.seen_live), now
        state.playing = state.automatic = True
    elif state.playing:
        times = _arrivals(run)[0]
        state.position = _later(state, times, now - state.advanced)
        state.advanced = now
        if state.position >= len(times):
            _skip(state)


def show_controls(run: Run) -> None:
    state, total = _state(run), run.points + run.candidates
    # While playing, the browser echoes old positions. A slider of its own keeps them harmless.
    slider = f"replay_position_{state.playing}_{run.id}"

    def switch(to_playing: bool) -> None:
        state.playing, state.automatic, state.advanced = to_playing, False, time.monotonic()
        if to_playing and state.position is None:
            state.position = 1

    def seek() -> None:
        state.position = st.session_state[slider] if st.session_state[slider] < total else None

    st.session_state[slider] = total if state.position is None else int(state.position)
    st.button(
        "Pause" if state.playing else "Replay" if state.position is None else "Play",
        icon=":material/pause:" if state.playing else ":material/play_arrow:",
        key=f"replay_switch_{state.playing}",
        on_click=switch,
        args=(not state.playing,),
        width=100,
    )
    st.slider(
        "Options found so far",
        0,
        total,
        key=slider,
        on_change=None if state.playing else seek,
        disabled=state.playing,
        label_visibility="collapsed",
    )
    if not state.automatic:
        st.selectbox(
            "Replay speed",
            list(_SPEEDS),
            index=list(_SPEEDS).index(_DEFAULT_SPEED),
            key="replay_speed",
            label_visibility="collapsed",
            width=115,
        )
    if state.position is not None:
        st.button(
            "Skip", icon=":material/skip_next:", key="replay_skip", on_click=_skip, args=(state,)
        )


def _skip(state: _Replay) -> None:
    state.position, state.playing, state.automatic = None, False, False


def _too_fast(run: Run, seen: int) -> bool:
    if run.status in ("stopped", "failed", "interrupted"):
        return False
    times = _arrivals(run)[0]
    unseen = len(times) - seen
    missed = unseen >= max(_FEWEST_WORTH_SLOWING, seen)
    return missed and times[-1] - times[seen] < _TOO_FAST_SECONDS


def _later(state: _Replay, times: NDArray[np.float64], elapsed: float) -> float:
    position, numbers = state.position or 0, np.arange(1, len(times) + 1)
    speed = st.session_state.get("replay_speed", _DEFAULT_SPEED)
    if length := _SLOWED_SECONDS if state.automatic else _SPEEDS[speed]:
        return position + len(times) * elapsed / length
    return float(np.interp(np.interp(position, numbers, times) + elapsed, times, numbers))


def _arrivals(run: Run) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """When each point and candidate came, in order, and which of them are points."""
    store = session.store()
    times = np.concatenate([candidates_of(store, run).seconds, points_of(store, run).seconds])
    order = np.argsort(times, kind="stable")
    return times[order], order >= run.candidates


def _state(run: Run) -> _Replay:
    return st.session_state.setdefault(f"replay_{run.id}", _Replay())
