import os
from functools import partial
from itertools import count

import networkx as nx
import pytest

import netrel
from netrel._jobs import cluster

distributed = pytest.importorskip("distributed")

NETWORK = netrel.Network(nx.dodecahedral_graph(), [0, 15])
ON_FREE_LOCAL_PORTS = {
    "host": "127.0.0.1",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
}


@pytest.fixture(scope="module")
def client():
    settings = {"n_workers": 2, "threads_per_worker": 1, "processes": True}
    with (
        distributed.LocalCluster(**settings, **ON_FREE_LOCAL_PORTS) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        yield client


def test_a_cluster_gives_the_answer_of_one_thread(client):
    estimate = partial(netrel.estimate, NETWORK, q=1e-4, rel_error=0.02, rng=1)
    alone = estimate(workers=1)
    assert estimate(executor=client) == alone
    assert estimate(executor=client.get_executor()) == alone


def test_a_worker_lost_in_mid_run_loses_nothing(client, tmp_path):
    mark = tmp_path / "died"

    def die_once(job):
        if not mark.exists():
            mark.touch()
            os._exit(1)
        return job()

    class LosesAWorker:
        nthreads, submitted = client.nthreads, count()

        def submit(self, job, **options):
            return client.submit(partial(die_once, job) if next(self.submitted) == 8 else job, **options)

    estimate = partial(netrel.estimate, NETWORK, q=1e-4, samples=30_000, rng=1)
    assert estimate(executor=LosesAWorker()) == estimate(workers=1)
    assert mark.exists()


def test_an_address_gives_a_client_of_that_cluster(client):
    estimate = partial(netrel.estimate, NETWORK, q=0.1, rng=1)
    with cluster(client.scheduler.address) as executor:
        assert executor.nthreads() == client.nthreads()
        assert estimate(executor=executor) == estimate(workers=1)
    with cluster(None) as executor:
        assert executor is None


def test_a_cluster_without_workers_or_without_a_scheduler_is_named(monkeypatch):
    monkeypatch.setattr("netrel._jobs._CONNECT_SECONDS", 1)
    with distributed.LocalCluster(n_workers=0, protocol="tcp://", **ON_FREE_LOCAL_PORTS) as idle:
        address = idle.scheduler_address
        with pytest.raises(netrel.InputError, match="has no workers"), cluster(address):
            pass
    with pytest.raises(netrel.InputError, match="no Dask scheduler answers"), cluster(address):
        pass
