"""A Dask cluster of two worker processes."""

import os
import signal
import threading

import headwater
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from labkit import engines, outside_run, wait_for


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    settings = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "local_directory": tmp_path_factory.mktemp("dask"),
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster, Client(cluster) as client:
        yield client


def test_every_analysis_equals_one_process(client, case, monkeypatch):
    monkeypatch.chdir(os.path.dirname(case.file))
    function = getattr(headwater, case.analysis)
    result = function(os.path.basename(case.file), client=client, shards=2, **case.options)
    assert outside_run(result.to_dict()) == case.want


def test_an_earlier_releases_checkpoint_resumes(client, old_checkpoint):
    data, folder = old_checkpoint / "data.csv", old_checkpoint / "headwater-infer-0123abcd/checkpoint"
    result = headwater.infer(data, client=client, checkpoint=folder)
    assert result.run["resumed"] == 1
    assert result.links.value.tolist() == headwater.infer(data, defaults="0.1.0").links.value.tolist() != []


def test_study_equals_one_process(client, subjects):
    data = {f"s{i}": pd.read_csv(subjects.parent / f"s{i}-task.csv") for i in range(8)}
    shared = headwater.study(data, estimator="gaussian", client=client, shards=3)
    assert shared.run["shards"] == 3
    assert outside_run(shared.to_dict()) == outside_run(headwater.study(data, estimator="gaussian").to_dict())


def test_faults_and_warnings_come_home(client):
    data = {"a": [1, 2, 4, 3] * 50, "b": [1, 3, 2, 2, 5] * 40, "c": [0] * 200}
    with pytest.raises(ValueError, match=r"^max_lag must be"):
        headwater.infer(data, client=client, max_lag=0)
    with pytest.warns(headwater.HeadwaterWarning) as caught:
        result = headwater.infer(data, client=client, max_lag=1)
    assert [str(w.message) for w in caught] == result.warnings


def test_interrupt_stops_the_workers(client, endless):
    def interrupt():
        wait_for(lambda: len(engines("--seed=4712", "--shard=")) == 2)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGUSR1)

    earlier = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        headwater.infer(endless, client=client, seed=4712)
    signal.signal(signal.SIGUSR1, earlier)
    wait_for(lambda: not engines("--seed=4712") and not any(client.processing().values()))


def test_worker_killed_halfway(client, network):
    victim, killed = min(client.run(os.getpid).values()), []

    def kill_halfway(share):
        if share >= 0.5 and not killed:
            killed.append(share)
            os.kill(victim, signal.SIGKILL)

    data = pd.read_csv(network.file)
    result = headwater.infer(data, client=client, progress=kill_halfway, **network.options)
    assert killed == [0.5] and result.run["shards"] == 24
    assert outside_run(result.to_dict()) == network.want
