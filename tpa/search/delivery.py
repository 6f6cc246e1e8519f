"""Report the rest of a front that is wholly known, as far as the limits allow."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from tpa.geometry.orthants import Ints
from tpa.metrics.proven import allowance, proven_ranges
from tpa.metrics.unproven import SURVEY_WORK, Surveyed
from tpa.search.events import Bounds
from tpa.search.gap_watch import GapWatch
from tpa.search.shown import Shown
from tpa.search.spreading import proof_above, spread
from tpa.solvers.contract import Answer
from tpa.solvers.whole_front.contract import Front
from tpa.system.errors import SolverError
from tpa.system.tuning import TUNING


def deliver(
    front: Front, shown: Shown, bounds: Bounds, max_points: int | None, watch: GapWatch | None
) -> list[Answer]:
    """What it returns has been added to `shown` and `watch`."""
    reported = np.array([z in shown.points for z in map(tuple, front.values.tolist())], bool)
    if reported.sum() != len(shown.points):
        raise SolverError("two engines disagree on the front; start a run without shortcuts")
    order, proofs = spread(front.values, reported)
    order = order[: max_points and max_points - len(shown.points)]
    values, proofs = front.values[order], np.minimum(proofs[: len(order)], bounds.upper)
    parts = map(tuple, proofs.tolist()), map(tuple, values.tolist()), front.solutions[order]
    answers = list(map(Answer, *parts))
    if watch:
        answers = list(_until_within_gap(answers, front.values, shown.point_array(), watch))
    shown.add_rest_of_front(values[: len(answers)], proofs[: len(answers)])
    if len(shown.points) < len(front.values):
        cut_by_gap = watch and not len(_beyond(front.values, shown.point_array(), watch))
        closing = _closing_proofs(front.values, shown, bounds, watch if cut_by_gap else None)
        answers += islice(closing, None if cut_by_gap else TUNING.closing_proofs)
    return answers


def _until_within_gap(
    answers: list[Answer], front: Ints, points: Ints, watch: GapWatch
) -> Iterator[Answer]:
    found, left, ranges = points.tolist(), _beyond(front, points, watch), watch.ranges
    for answer in answers:
        if not len(left):
            return
        watch.learn(answer.empty_below, answer.values)
        found.append(answer.values)
        left = _beyond(left, np.array(found if watch.ranges != ranges else found[-1:]), watch)
        ranges = watch.ranges
        yield answer


def _beyond(front: Ints, points: Ints, watch: GapWatch) -> Ints:
    """The rows that no point is within the gap of."""
    for reach in points - allowance(watch.gap, watch.ranges):
        front = front[(front < reach).any(axis=1)]
    return front


def _closing_proofs(
    front: Ints, shown: Shown, bounds: Bounds, watch: GapWatch | None
) -> Iterator[Answer]:
    """Rule out places that seem to hold a gap but hold no point: up to the watched gap, if any."""
    points = shown.point_array()
    ranges = np.array(proven_ranges(points, bounds.attained))
    places = _watched_places(watch) if watch else _widest_places(shown, bounds, ranges)
    for place in places:
        if (front <= place).all(axis=1).any():
            return
        proof = tuple(np.minimum(proof_above(place, front, ranges), bounds.upper).tolist())
        shown.proofs.add_one(proof)
        if watch:
            watch.learn(proof, None)
        yield Answer(proof)


def _watched_places(watch: GapWatch) -> Iterator[Ints]:
    while not watch.reached:
        yield watch.open_corner()


def _widest_places(shown: Shown, bounds: Bounds, ranges: Ints) -> Iterator[Ints]:
    points, gap, work = shown.point_array(), 1.0, SURVEY_WORK
    while work > 0 and gap * ranges.max() >= 0.5:
        region = Surveyed(bounds.ideal, bounds.upper, shown.proofs.vectors())
        probe = region.probe(points, ranges.astype(float), gap, work)
        work -= probe.work
        if probe.lowest is None:
            gap *= TUNING.closing_narrowing
        else:
            yield probe.lowest.astype(np.int64) + bounds.ideal
