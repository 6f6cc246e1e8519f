"""Which runs were started together as a race: a small file each, beside the store."""

import json
from collections.abc import Sequence

from tpa.runs import Run, Store
from tpa.system.atomic import write_whole

_VERSION = 1


def record_race(store: Store, run_ids: Sequence[str]) -> None:
    folder = store.home / "races"
    folder.mkdir(exist_ok=True)
    content = json.dumps({"version": _VERSION, "runs": list(run_ids)})
    write_whole(folder / f"{run_ids[0]}.json", content.encode())


def past_races(store: Store) -> list[list[Run]]:
    """Newest first, each with those of its runs that still exist."""
    stored = {run.id: run for run in store.runs()}
    races = []
    for path in (store.home / "races").glob("*.json"):
        try:
            content = json.loads(path.read_bytes())
            run_ids = content["runs"] if content["version"] == _VERSION else []
            runs = [stored[run_id] for run_id in run_ids if run_id in stored]
        except (ValueError, KeyError, TypeError):
            continue  # only the grouping is lost: the runs are still under Stored runs
        if runs:
            races.append(runs)
    return sorted(races, key=lambda runs: -runs[0].created)
