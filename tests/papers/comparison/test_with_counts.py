"""The simulated services, and the comparison that uses their counts."""

import numpy as np
import pytest

import rds_core as rds
from rds_papers.comparison import Condition, compare_with_counts, size_accuracy
from rds_papers.fieldwork import services


def test_the_services_and_the_faults_of_their_counts_are_as_the_manual_says():
    rng = np.random.default_rng(1)
    town = services.with_services(rds.random_network("poisson", 10_000, 6, rng=1), rng)
    owner = np.repeat(np.arange(10_000), town.degree)
    clinic, key_ring = (town.attributes[name] for name in (services.CLINIC, services.KEY_RING))
    assert clinic.sum() == 2000 and key_ring.mean() == pytest.approx(0.1, abs=0.01)
    assert clinic[town.indices[clinic[owner]]].mean() > 0.3, "clients' friends are clients"
    assert key_ring[town.indices[key_ring[owner]]].mean() == pytest.approx(0.1, abs=0.02)

    draws = [dict(services.counts_by_fault(town, rng)) for _ in range(500)]
    true = {"clinic": 2000, "key_ring": key_ring.sum()}
    assert draws[0][services.RIGHT] == true
    assert draws[0][services.DOUBLED] == true | {"clinic": 4000}
    logs = np.log([[x[services.SOMEWHAT_OFF][name] / true[name] for name in true] for x in draws])
    assert np.cov(logs.T) == pytest.approx(0.09 * np.eye(2), abs=0.015)
    assert logs.mean() == pytest.approx(0, abs=0.03)


def test_a_doubled_count_pulls_the_consensus_up(monkeypatch):
    monkeypatch.setenv("RDS_CORE_JOBS", "1")
    trials = compare_with_counts({"Baseline": Condition()}, networks=2, samples=5, bootstrap=100)
    bias = size_accuracy(trials).set_index("method")["bias"]
    assert bias[["codes alone", "clinic alone", "consensus, counts right"]].abs().max() < 0.15
    assert 0.15 < bias["consensus, clinic doubled"] < 0.5
