"""Counting cores, on made-up cgroup trees."""

import pytest

from nrp_solvers import cores

V1, V2 = ("4:cpu,cpuacct:/job/step", "cgroup"), ("0::/job/step", "cgroup2")


def v1(group, quota):
    return {f"{group}/cpu.cfs_quota_us": f"{quota}\n", f"{group}/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("version", "root", "files", "expected"),
    [
        (V2, "/", {}, 8),
        (V2, "/", {"job/step/cpu.max": "max 100000\n"}, 8),
        (V2, "/", {"job/step/cpu.max": "250000 100000\n"}, 3),
        (V2, "/", {"job/step/cpu.max": "1000 100000\n"}, 1),
        (V2, "/", {"job/step/cpu.max": "6400000 100000\n"}, 8),
        (V2, "/", {"job/step/cpu.max": "400000 100000", "job/cpu.max": "200000 100000"}, 2),
        (V2, "/", {"other/cpu.max": "100000 100000", "job/cpu.max": "garbage"}, 8),
        (V1, "/", v1("job/step", -1), 8),
        (V1, "/", v1("job/step", -1) | v1("job", 400000), 4),
        (V1, "/job/step", v1(".", 200000), 2),
        (V1, "/job", v1("step", 300000), 3),
    ],
)
def test_quotas_cap_the_affinity(tmp_path, monkeypatch, version, root, files, expected):
    for name, text in files.items():
        path = tmp_path / "the groups" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    (tmp_path / "cgroup").write_text(f"5:cpuset:/other\n{version[0]}\n")
    mount = f"33 32 0:30 {root} {tmp_path}/the\\040groups rw shared:1 - {version[1]} cgroup rw\n"
    (tmp_path / "mountinfo").write_text("1 0 8:1 / / rw - ext4 /dev/sda rw\n" + mount)
    monkeypatch.setattr(cores, "_PROCESS", tmp_path)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: set(range(8)), raising=False)
    assert cores.num_cores() == expected


def test_a_system_without_affinity_or_cgroups(tmp_path, monkeypatch):
    monkeypatch.setattr(cores, "_PROCESS", tmp_path)
    monkeypatch.delattr("os.sched_getaffinity", raising=False)
    monkeypatch.setattr("os.cpu_count", lambda: 6)
    assert cores.num_cores() == 6
