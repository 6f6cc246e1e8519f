"""A front as one self-contained chart, outside the app."""

from collections.abc import Sequence

import altair as alt
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import dok_array

from tpa.charts.front import Axes, scatter_figure
from tpa.charts.parallel import parallel_figure
from tpa.decision.options import Options
from tpa.decision.stretches import joins
from tpa.model.parts import Solution
from tpa.model.problem import Problem
from tpa.system.errors import InputError


def front_chart(
    problem: Problem,
    points: NDArray[np.int64],
    candidates: NDArray[np.int64],
    solutions: Sequence[Solution] | None,
) -> alt.TopLevelMixin:
    """`solutions` are those of a continuous front, whose neighbouring points may be joined."""
    if not len(points) + len(candidates):
        raise InputError("there is nothing to plot: the search found no point and no candidate")
    objectives, joined = len(problem.objectives), None
    if solutions is not None and objectives == 2:
        decisions = dok_array((len(points), len(problem.variables)))
        for row, solution in enumerate(solutions):
            decisions[row, list(solution)] = list(solution.values())
        joined = joins(Options(problem, points, decisions.tocsr()), np.arange(len(points)))
    if objectives > 3:
        figure = parallel_figure(problem, points, candidates=candidates)
    else:
        axes = Axes(colour=2 if objectives == 3 else None)
        figure = scatter_figure(problem, points, axes, candidates=candidates, joins=joined)
    chart = figure.build(*figure.arguments)
    return chart.properties(width=560, height=380, datasets=figure.standalone()["datasets"])
