import os

import pytest

from tpa.runs import machine

V1 = {"cpu/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("own", "files", "cores"),
    [
        ("0::/", {}, 16),
        ("0::/", {"cpu.max": "max 100000\n"}, 16),
        ("0::/", {"cpu.max": "50000 100000\n"}, 1),
        ("0::/a/b", {"a/b/cpu.max": "800000 100000\n", "a/cpu.max": "300000 100000\n"}, 3),
        ("3:cpu,cpuacct:/docker/x", V1 | {"cpu/cpu.cfs_quota_us": "250000\n"}, 2),
        ("3:cpu,cpuacct:/docker/x", V1 | {"cpu/cpu.cfs_quota_us": "-1\n"}, 16),
        ("2:cpu:/a", {"cpu/a/cpu.cfs_quota_us": "4000\n", "cpu/a/cpu.cfs_period_us": "1000\n"}, 4),
    ],
)
def test_a_control_groups_quota_limits_the_cores(tmp_path, monkeypatch, own, files, cores):
    for name, text in {**files, "own": f"{own}\n"}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.delenv("TPA_CORES", raising=False)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    monkeypatch.setattr(machine, "_GROUPS", tmp_path)
    monkeypatch.setattr(machine, "_OWN_GROUPS", tmp_path / "own")
    assert machine.available_cores() == cores
