"""The numbers that steer the search's speed and never what it proves. Times are in seconds.

Each group says what it was tuned on. The "everyday models" are those that `benchmarks.field` times,
so its figures are not on unseen models. Numerical tolerances stand beside the code whose proofs
rest on them, and the limits of trust are in solvers/traits.py.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    # Effort. Tuned on the everyday models: rosters, depots, schedules, networks and portfolios.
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
    box_wait: float = 3.0
    """A box that ran out of effort waits this many times as long as it took, if others are open."""
    bounding_seconds: float = 2.0
    """For finding bounds on variables that have none."""
    seconds_for_cuts: float = 2.5
    """CP-SAT adds cuts only to a solve with more effort than this."""
    kept_solutions: int = 5
    """Earlier solutions of a solve seldom matter, and checking one can take a linear programme."""

    # Trials between engines. Tuned on the same models.
    trial_worthy_seconds: float = 0.04
    """No engine is tried against one that settles a query faster than this."""
    trial_share: float = 0.15
    """Of the time, for an engine that is as fast as the leader. Slower ones get less."""
    least_trial_share: float = 0.015
    inexact_trial_after: float = 1.5
    inexact_handicap: float = 2.0
    """How many times faster a floating-point engine must be to take over from an exact one."""
    seconds_worth_exactness: float = 1.5
    """And how much it must have saved on the leader's own queries."""
    memory: float = 0.9
    """Queries change as the search goes on, so each one fades a record of speed by this factor."""
    presumed_progress: float = 0.4
    """An engine that has settled nothing is taken to be this far through its first query."""
    convincing_queries: float = 1.5
    """A challenger leads only once a few easy queries cannot explain its record."""
    close_rival: float = 10.0
    """On hard queries, an engine at most this many times slower on average may well be faster."""

    # Slices. Tuned on the same models.
    first_slice_share: float = 0.3
    slice_share_step: float = 0.08
    mostly_empty: float = 0.3
    """Once this share of slices is empty, boxes hold a point or two, and need no slicing."""
    wide_hole: float = 0.08
    slices_a_wide_hole: int = 3
    """A hole that spans this share of each range is always sliced, each time halfway further up."""
    slice_memory: float = 0.8

    # Good enough. Tuned on the same models, and on large generated kp, ap and ilp of seed 1.
    hole_precision: float = 0.45
    """Of a query, as a share of its gap. Below a half, every answer is progress."""
    least_unproven_range: float = 0.2
    most_unproven_range: float = 0.75
    """Of what the candidates span, this share may stay unproven: less as the gap narrows."""
    presumed_range: float = 0.5
    """Until then, corners are weighed as if this share were proven."""
    corner_patience: float = 1.3
    """A corner that ran out of effort lets others go first that are this many times narrower."""
    barren_seconds: float = 1.5
    barren_goal: float = 0.01
    """After so long without a point, the picture gets a share of the time until it is this good."""
    sums_a_query: int = 3
    solutions_for_weights: int = 40
    ceiling_give: float = 0.05
    nonzeros_for_sums: int = 2000
    """On a smaller model, choosing weights costs more than the relaxation that they save."""
    dive_share: float = 0.2
    """A dive rounds this share of the fractional variables, until that once proves too bold."""
    against_the_grain: float = 0.4
    """Rounding against a variable's rows counts as this much further."""

    # Continuous fronts. Tuned on the everyday models with continuous objectives.
    sounding_precision: float = 0.4
    """As a share of the depth that is still possible."""
    worth_a_point: float = 0.55
    """Depth, as a share of the gap. The two add up to less than 1, so one or the other succeeds."""
    steered_fineness: int = 4
    """A region that the user points at is drawn this many times finer."""

    # The widest-gap algorithm. Tuned on knapsacks and assignments of the paper's benchmark.
    thickness_turn: int = 5
    """Every so many solves go to the pair behind the proven ε+, which would otherwise stall."""
    zone_margin: float = 0.02
    """Zones are measured up to this share of the range beyond the worst values seen."""
    endgame_yield: float = 0.6
    endgame_corners: int = 20_000
    """Corners stop paying for their upkeep once few solves find a point, or when they multiply."""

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
    whole_front_for_pictures: int = 4
    """From so many objectives on, it is tried in a search for "good enough" too."""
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
    few_states: int = 64
    """So few are not worth pruning by bounds."""
    stage_seconds: float = 60e-6
    option_seconds: float = 20e-6
    value_seconds: float = 8e-9
    comparison_seconds: float = 25e-9
    """What a stage counts for; an option; a state's value; and a state against a block of them."""

    # Chasing the proven gap. Tuned on generated kp with 8 and 10 objectives and 60 items, seed 7.
    chase_from_objectives: int = 5
    chase_after_seconds: float = 0.3
    chase_share: float = 0.3
    """Of the counted work."""
    chase_work: int = 50_000_000
    chase_rest_seconds: float = 1e-8
    """For each comparison made in looking for the gap: about five times what it takes."""
    chase_narrowing: float = 0.95

    # Caps on size and work. Round numbers, not tuned.
    first_spacing: float = 0.002
    """A new candidate must beat what is shown by this share of some objective's range."""
    doubling_candidates: int = 125
    doubling_nonzeros: int = 400_000
    """The share doubles with every so many candidates, or non-zeros in their solutions."""
    latest_solutions: int = 64
    """Of the solutions met since the last look, only so many may become candidates."""
    spreading_values: int = 200_000_000
    """Ordering a whole front reads at most so many values. The rest is shuffled."""
    widened_proofs: int = 400
    """After so many of its points, proofs that reach no further than their own do as well."""
    closing_proofs: int = 300
    """Further proofs, to narrow the proven gap, where a limit cuts a whole front short."""
    closing_narrowing: float = 0.9
    substitution_uses: int = 10
    substitution_terms: int = 2000
    """Presolve copies a variable's definition into each row that uses it."""
    rational_tree_integers: int = 25
    """With more integer variables than this, the rational tree may take hours."""


TUNING = Tuning()
