"""Made-up fronts of any size, for pages and curves. No search found them."""

import moocore
import numpy as np

from tpa.model.parts import Objective, Terms, Variable
from tpa.model.problem import Problem
from tpa.search import Bounds, Finished, Step

RADIUS = 10**8


def plain_problem(objectives, name="Synthetic", titles=None, bound=RADIUS):
    """Each objective minimises one variable, so internal values are the user's."""
    titles = titles or [f"Objective {i + 1}" for i in range(objectives)]
    return Problem(
        name,
        tuple(Variable(f"x{i}", 0, bound) for i in range(objectives)),
        tuple(Objective(title, "min", Terms.of({i: 1})) for i, title in enumerate(titles)),
        (),
    )


def sphere_front(count, objectives, seed=0, radius=RADIUS):
    """About `count` mutually non-dominated points, in random order."""
    directions = np.abs(np.random.default_rng(seed).normal(size=(count, objectives)))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    points = np.rint(radius * (1 - directions)).astype(np.int64)
    return points[moocore.is_nondominated(points)]


def store_front(store, problem, points, status="complete", seconds=60.0, **options):
    """Store the points as a run that found them at an even pace."""
    size = len(problem.objectives)
    upper = (RADIUS + 1,) * size
    attained = np.reshape(points, (-1, size)).min(axis=0, initial=RADIUS).astype(int).tolist()
    journal = [Bounds(0.0, (0,) * size, upper, upper, tuple(attained))]
    for number, point in enumerate(map(tuple, np.asarray(points).tolist()), 1):
        solution = {j: value for j, value in enumerate(point) if value}
        journal.append(Step(seconds * number / len(points), number, point, point, solution))
    finished = Finished(seconds, len(points), status, options.pop("message", ""))
    return store.import_run(problem, journal, finished, **{"trusted": True, **options})
