"""Exact anytime search: a generator of events that knows nothing of files or pages."""

from tpa.search.events import (
    Bounds,
    Candidate,
    Entry,
    Event,
    Finished,
    Method,
    Progress,
    Status,
    Step,
)
from tpa.search.options import Control, Limits, Region, Settings
from tpa.search.registry import ALGORITHMS, check_settings
from tpa.search.run import search

__all__ = [
    "ALGORITHMS",
    "Bounds",
    "Candidate",
    "Control",
    "Entry",
    "Event",
    "Finished",
    "Limits",
    "Method",
    "Progress",
    "Region",
    "Settings",
    "Status",
    "Step",
    "check_settings",
    "search",
]
