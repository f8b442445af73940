import threading

import pytest

from boolmodels.engines.base import threads

QUOTAS = {
    "none": ({"cpu.max": "max 100000\n"}, []),
    "rounded up": ({"cpu.max": "150000 100000\n"}, [2]),
    "of a group above": ({"jobs/cpu.max": "50000 100000", "jobs/7/cpu.max": "max 100000"}, [1]),
    "version 1": ({"cpu/cpu.cfs_quota_us": "300000\n", "cpu/cpu.cfs_period_us": "100000\n"}, [3]),
    "none in version 1": ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000"}, []),
}


@pytest.mark.parametrize("kind", QUOTAS)
def test_a_container_has_a_quota_of_cores(tmp_path, kind):
    files, cores = QUOTAS[kind]
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": "0::/jobs/7\n"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert threads._quotas(tmp_path) == cores


def test_the_quota_bounds_the_default_but_not_a_request(monkeypatch):
    for variable in ("BOOLMODELS_THREADS", "NUMBA_NUM_THREADS"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setattr(threads, "_quotas", lambda root: [3, 1])
    assert (threads.thread_count(None), threads.thread_count(5)) == (1, 5)


def test_work_goes_on_when_no_thread_can_be_started(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    done = []
    threads.share_out(lambda worker, piece: done.append((worker, piece)), 3, threads=4)
    assert done == [(0, 0), (0, 1), (0, 2)]


def test_an_error_on_another_thread_reaches_the_caller():
    failed = threading.Event()

    def task(worker, piece):
        if worker:
            failed.set()
            raise KeyError(piece)
        failed.wait(30)

    with pytest.raises(KeyError):
        threads.share_out(task, 4, threads=2)
