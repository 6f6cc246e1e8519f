"""Objectives that the user names among a model's rows and variables."""

from collections.abc import Sequence

from tpa.formats.draft import Draft
from tpa.system.errors import InputError


def with_objectives(draft: Draft, maximize: Sequence[str], minimize: Sequence[str]) -> Draft:
    if maximize or minimize:
        raise InputError("--maximize and --minimize are for tables; this file is a whole model")
    return draft
