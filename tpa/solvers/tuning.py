"""Every number that steers the solvers without affecting what is true. Times are in seconds."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    # Effort. Tuned on rosters, depots, schedules, networks and portfolios of 50 to 2,000 variables.
    extreme_seconds: float = 0.1
    """What an engine may spend on each objective's best value, before the search."""
    extreme_nonzeros: int = 100_000
    """A larger model's first box comes from relaxations alone."""
    small_nonzeros: int = 1_500
    relaxation_seconds: float = 5.0
    """The least effort for one relaxation, and for a dive from it."""
    trial_seconds: float = 0.25
    """The least effort for a query while some engine is still untried."""
    box_seconds: float = 1.0
    """The least effort for a query after that."""
    typical_boxes: float = 10.0
    """A query may cost this many times the engine's average."""
    growth: float = 3.0
    """How much more effort a query gets each time that it comes back."""

    # Trials between engines. Tuned on the same models.
    trial_worthy_seconds: float = 0.04
    """No engine is tried against one that settles a query faster than this."""
    trial_share: float = 0.15
    """Of the time, for an engine that is as fast as the leader. Slower ones get less."""
    least_trial_share: float = 0.015
    inexact_trial_after: float = 3.0
    inexact_handicap: float = 2.0
    """How many times faster a floating-point engine must be to take over from an exact one."""

    # The compiled engine. Tuned on the first instance of each class of the paper's benchmark.
    # Depths are heights above the relaxation's hyperplane, in typical gaps: the depth at which the
    # best points of earlier boxes lay. Work counts the tableau entries touched.
    work_per_second: float = 2e9
    first_depth: float = 1.2
    deepening: float = 1.5
    sweep_depth: float = 4.0
    sweep_work: int = 400_000_000
    """A sweep delays the next point, so it may cost only this much, or `sweep_boxes` boxes."""
    sweep_boxes: int = 10
    free_sweep_work: int = 550_000_000
    """Past this, sweeps get a share of the work that starts at nothing and keeps growing."""
    even_share_boxes: int = 800
    """After this many ordinary boxes, that share is a half."""
    newton_rounds: int = 6
    tableau_entries: int = 2_000_000
    """Beyond this a dense tableau loses to a sparse factorisation."""
    tableau_columns: int = 20_000
    """A cold start takes time quadratic in the variables, and cannot be interrupted."""

    # Whole fronts. Tuned on generated kp, ap and ilp with 3 to 8 objectives, seeds 1 to 7.
    whole_front_after_points: int = 10
    whole_front_free: tuple[float, ...] = (0.0, 0.0, 0.15, 0.5, 1.0)
    """Counted work that it may do at once, for 2, 3, … objectives."""
    whole_front_share: tuple[float, ...] = (0.03, 0.03, 1.0, 3.0)
    """And what it may do for each second of work on boxes."""
    whole_front_eager_seconds: float = 15.0
    """Past this it gets only the least of those shares."""
    whole_front_turn_seconds: float = 0.2
    step_seconds: float = 1e-4
    split_seconds: float = 5e-8
    """What bookkeeping counts for: one step, and one open box when a point is found."""
    stage_entries: int = 200_000
    """The most options × rows of a dynamic programme."""
    weighted_rows: int = 3
    """With more rows that have coefficients other than ±1, states seldom dominate each other."""
    beam_states: int = 512
    state_values: int = 20_000_000

    # Chasing the proven gap. Tuned on generated kp with 8 and 10 objectives and 60 items, seed 7.
    chase_from_objectives: int = 5
    chase_after_seconds: float = 0.3
    chase_share: float = 0.3
    """Of the counted work."""
    chase_work: int = 50_000_000
    chase_rest_seconds: float = 1e-8
    """For each comparison made in looking for the gap: about five times what it takes."""


TUNING = Tuning()
