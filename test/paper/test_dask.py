"""Labelling and benchmarking on a local Dask cluster give what one process gives."""

import numpy as np
import pytest
from paper_problems import needs_baxter, setting, wall

from moveit_pchekov.bench.suite import Bench
from moveit_pchekov.risk.learning.examples import Sampling, label

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def executor():
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=2, **loopback) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client.get_executor()


def test_labels(executor):
    problem, sampling = setting(wall())[0], Sampling(examples=500, samples=20)
    there, here = (list(label(problem, sampling, where)) for where in (executor, None))
    assert len(there) == 3
    np.testing.assert_equal(there, here)


@needs_baxter
def test_risk_tables(executor):
    there, here = (
        Bench(where, scenes=["pole"], queries=1).run("risk") for where in (executor, None)
    )
    assert len(there.records) == 6
    for first, second in zip(there.records, here.records, strict=True):
        assert (first["planner"], first["status"]) == (second["planner"], second["status"])
        assert first.get("length") == pytest.approx(second.get("length"))
