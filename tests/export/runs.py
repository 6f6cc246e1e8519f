"""Stored runs to export, made by the real search."""

from tpa.search import Bounds, Limits, Method, Settings, Step, search


def stored_run(store, problem, **limits):
    settings, limits = Settings(solver="glpk"), Limits(**limits)
    *events, finished = search(problem, settings, limits)
    journal = [event for event in events if isinstance(event, Bounds | Step | Method)]
    return store.import_run(
        problem, journal, finished, settings=settings, limits=limits, trusted=True
    )
