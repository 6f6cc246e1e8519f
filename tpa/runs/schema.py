"""The store's tables, as the steps that lead from an empty file to the current version.

A released step never changes. To alter the schema, append a step and commit a fixture of the new
version beside tests/runs/fixtures/version-1.sqlite3.
"""

APPLICATION_ID = int.from_bytes(b"TPAr")

_VERSION_1 = (
    """CREATE TABLE problems (
        key TEXT PRIMARY KEY,
        fingerprint TEXT NOT NULL,
        instance TEXT NOT NULL,
        kind TEXT NOT NULL,
        objectives INTEGER NOT NULL,
        variables INTEGER NOT NULL,
        constraints INTEGER NOT NULL,
        document BLOB NOT NULL
    )""",
    "CREATE INDEX problems_by_fingerprint ON problems (fingerprint)",
    """CREATE TABLE studies (
        id TEXT PRIMARY KEY,
        name TEXT NOT NULL,
        folder TEXT NOT NULL UNIQUE,
        created REAL NOT NULL
    )""",
    """CREATE TABLE runs (
        id TEXT PRIMARY KEY,
        name TEXT NOT NULL,
        created REAL NOT NULL,
        problem_key TEXT NOT NULL REFERENCES problems,
        settings TEXT NOT NULL,
        limits TEXT NOT NULL,
        versions TEXT NOT NULL,
        token TEXT UNIQUE,
        imported INTEGER NOT NULL,
        status TEXT NOT NULL DEFAULT 'stopped',
        message TEXT NOT NULL DEFAULT '',
        owner TEXT,
        attempt INTEGER NOT NULL DEFAULT 0,
        ticket INTEGER,
        cores INTEGER NOT NULL DEFAULT 1,
        stop_requested INTEGER NOT NULL DEFAULT 0,
        region TEXT,
        bounds TEXT,
        seconds REAL NOT NULL DEFAULT 0,
        solves INTEGER NOT NULL DEFAULT 0,
        points INTEGER NOT NULL DEFAULT 0,
        steps INTEGER NOT NULL DEFAULT 0,
        open_boxes INTEGER NOT NULL DEFAULT 0,
        settled REAL NOT NULL DEFAULT 0,
        engine TEXT NOT NULL DEFAULT '',
        steering TEXT NOT NULL DEFAULT 'off'
    )""",
    "CREATE INDEX runs_by_status ON runs (status, ticket)",
    "CREATE INDEX runs_by_problem ON runs (problem_key)",
    """CREATE TABLE batches (
        run TEXT NOT NULL REFERENCES runs ON DELETE CASCADE,
        steps_end INTEGER NOT NULL,
        points_end INTEGER NOT NULL,
        points BLOB NOT NULL,
        facts BLOB NOT NULL,
        solutions BLOB NOT NULL,
        PRIMARY KEY (run, steps_end)
    )""",
    "CREATE INDEX batches_by_point ON batches (run, points_end, steps_end)",
    """CREATE TABLE pins (
        position INTEGER PRIMARY KEY,
        run TEXT NOT NULL REFERENCES runs ON DELETE CASCADE,
        point INTEGER NOT NULL,
        name TEXT NOT NULL,
        UNIQUE (run, point)
    )""",
    """CREATE TABLE reference_fronts (
        fingerprint TEXT PRIMARY KEY,
        objectives INTEGER NOT NULL,
        points BLOB NOT NULL
    )""",
)

_VERSION_2 = (
    "ALTER TABLE runs ADD COLUMN certainty TEXT NOT NULL DEFAULT 'exact'",
    # In version 1, every run's first bounds came from a floating-point solver.
    "UPDATE runs SET certainty = 'tolerance' "
    "WHERE bounds IS NOT NULL OR status IN ('infeasible', 'unbounded')",
    "ALTER TABLE runs ADD COLUMN plan TEXT NOT NULL DEFAULT '[]'",
    "ALTER TABLE runs ADD COLUMN phase TEXT NOT NULL DEFAULT 'presolve'",
    "ALTER TABLE runs ADD COLUMN candidates INTEGER NOT NULL DEFAULT 0",
    "ALTER TABLE runs ADD COLUMN base TEXT REFERENCES runs ON DELETE SET NULL",
    "CREATE INDEX runs_by_base ON runs (base)",
    "ALTER TABLE runs ADD COLUMN change TEXT NOT NULL DEFAULT ''",
    "ALTER TABLE runs ADD COLUMN reported INTEGER NOT NULL DEFAULT 0",
    """CREATE TABLE write_ups (
        run TEXT PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
        title TEXT NOT NULL,
        recommendation TEXT NOT NULL,
        notes TEXT NOT NULL
    )""",
    """CREATE TABLE candidates (
        run TEXT NOT NULL REFERENCES runs ON DELETE CASCADE,
        number INTEGER NOT NULL,
        seconds REAL NOT NULL,
        vector BLOB NOT NULL,
        solution BLOB NOT NULL,
        PRIMARY KEY (run, number)
    )""",
)

_VERSION_3 = (
    # Empty for a run whose values are counted in its model's default steps.
    "ALTER TABLE runs ADD COLUMN grid TEXT NOT NULL DEFAULT '[]'",
    "ALTER TABLE runs ADD COLUMN activity TEXT NOT NULL DEFAULT ''",
    "ALTER TABLE runs ADD COLUMN planes INTEGER NOT NULL DEFAULT 0",
    "ALTER TABLE runs ADD COLUMN retractions INTEGER NOT NULL DEFAULT 0",
    # Certainty was one flag a run. Now each proof has one: 1 exact, 0 floating-point, -1 retracted.
    "ALTER TABLE batches ADD COLUMN exact INTEGER NOT NULL DEFAULT 0",
    "UPDATE batches SET exact = 1 WHERE run IN (SELECT id FROM runs WHERE certainty = 'exact')",
    """UPDATE runs SET bounds = substr(bounds, 1, length(bounds) - 1) || ', "exact": false}'
        WHERE certainty != 'exact'""",
    """CREATE TABLE planes (
        run TEXT NOT NULL REFERENCES runs ON DELETE CASCADE,
        number INTEGER NOT NULL,
        seconds REAL NOT NULL,
        plane BLOB NOT NULL,
        exact INTEGER NOT NULL,
        PRIMARY KEY (run, number)
    )""",
    "CREATE TABLE uploads (digest TEXT PRIMARY KEY, content BLOB NOT NULL)",
    """CREATE TABLE setups (
        position INTEGER PRIMARY KEY AUTOINCREMENT,
        id TEXT NOT NULL,
        fingerprint TEXT NOT NULL,
        instance TEXT NOT NULL,
        saved REAL NOT NULL,
        files TEXT NOT NULL,
        outline TEXT NOT NULL,
        answers TEXT NOT NULL,
        UNIQUE (id, fingerprint, instance)
    )""",
    "CREATE INDEX setups_by_fingerprint ON setups (fingerprint)",
)

MIGRATIONS: list[tuple[str, ...]] = [_VERSION_1, _VERSION_2, _VERSION_3]
"""Entry n holds the statements that turn version n into version n + 1."""
