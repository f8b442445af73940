import os
import socket
import subprocess
import sys
import time
from contextlib import closing

import distributed
import psutil
import pytest

import boolmodels
from boolmodels.errors import BoolmodelsError
from boolmodels.studies.batch import cluster
from boolmodels.studies.random.ensemble import ensemble
from boolmodels.studies.screen import screen
from tests.studies.shown import csv_of


@pytest.fixture
def dask(tmp_path):
    """A client of two worker processes."""
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            worker_dashboard_address="127.0.0.1:0",
            local_directory=str(tmp_path),
        ) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def threaded(tmp_path, monkeypatch):
    """A cluster of one worker in this process."""
    monkeypatch.setattr(cluster, "_POLL_SECONDS", 0.1)
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        worker_dashboard_address="127.0.0.1:0",
        local_directory=str(tmp_path),
    ) as local:
        yield local


def test_a_cluster_that_loses_a_worker_or_itself_still_gives_the_same_rows(dask, tmp_path):
    address, settings = dask.scheduler.address, {"n": 9, "k": 2, "networks": 500}
    workers = [psutil.Process(pid) for pid in dask.run(lambda: psutil.Process().pid).values()]
    expected = csv_of(ensemble(**settings, threads=1))

    def kill_a_worker(stage, share):
        if share >= 0.2 and len(workers) == 2:
            workers.pop().kill()

    result = ensemble(**settings, scheduler=address, progress=kill_a_worker)
    assert len(workers) == 1
    assert csv_of(result) == expected

    def stop_the_cluster(stage, share):
        if share:
            dask.cluster.close()

    settings["checkpoint"] = tmp_path / "run"
    with pytest.raises(BoolmodelsError, match="lost the Dask scheduler"):
        ensemble(**settings, scheduler=address, progress=stop_the_cluster)
    result = ensemble(**settings, threads=1)
    assert result.resumed and csv_of(result) == expected


def test_a_screen_gives_the_same_mutants_on_a_cluster(threaded):
    model, address = boolmodels.load("yeast.bn"), threaded.scheduler_address
    assert screen(model, scheduler=address).mutants == screen(model).mutants
    options = {"start": "G1,Cln3=30%", "score": "Sic1 - Clb12", "nodes": "Cdh1,Cdc20"}
    assert screen(model, scheduler=address, **options).mutants == screen(model, **options).mutants


def test_the_loss_of_the_last_worker_is_reported(threaded, monkeypatch, caplog):
    monkeypatch.setattr(cluster, "_NEW_WORKER_SECONDS", 0.3)
    with closing(cluster.on_cluster(abs, range(1000), threaded.scheduler_address)) as results:
        next(results)
        threaded.scale(0)
        with pytest.raises(BoolmodelsError, match="lost its last worker, and none has joined"):
            list(results)
    assert "lost its last worker; waiting" in caplog.text


def test_a_worker_that_replaces_the_last_takes_over_its_tasks(threaded):
    with closing(cluster.on_cluster(abs, range(40), threaded.scheduler_address)) as results:
        first = next(results)
        threaded.scale(0)
        threaded.sync(threaded._correct_state)
        threaded.scale(1)
        assert sorted([first, *results]) == list(range(40))


def test_a_worker_of_another_version_that_joins_gets_no_work(threaded, tmp_path, caplog):
    def work(task):
        time.sleep(0.01)
        return os.getpid()

    address = threaded.scheduler_address
    program = (
        "import asyncio, sys, boolmodels.version, distributed\n"
        "boolmodels.version.__version__ = '0.0.1'\n"
        "async def serve():\n"
        "    async with distributed.Worker(\n"
        "        sys.argv[1], host='127.0.0.1', dashboard_address='127.0.0.1:0',\n"
        "        local_directory=sys.argv[2], death_timeout=60\n"
        "    ) as worker:\n"
        "        await worker.finished()\n"
        "asyncio.run(serve())"
    )
    with closing(cluster.on_cluster(work, range(10_000), address)) as results:
        workers = {next(results)}
        with subprocess.Popen([sys.executable, "-c", program, address, tmp_path]) as other:
            try:
                while "has boolmodels 0.0.1" not in caplog.text:
                    workers.add(next(results))
                workers.update(next(results) for _ in range(50))
            finally:
                other.kill()
    assert workers == {os.getpid()}


def test_an_unreachable_scheduler_is_reported(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unanswered.getsockname()[1]}"
        with pytest.raises(BoolmodelsError, match=f"cannot reach a Dask scheduler at {address}"):
            ensemble(8, 2, 5, scheduler=address)


def test_without_dask_the_remedy_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(BoolmodelsError, match="pip install distributed"):
        ensemble(8, 2, 5, scheduler="unused")
