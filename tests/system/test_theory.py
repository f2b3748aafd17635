"""`dcsmc theory` against values from a separate implementation, and against dense matrices."""

import itertools

import numpy as np
import pytest
from harness import assert_close, theory

LOSSES = [0, 0.05, 0.2, 0.5]


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    return theory(tmp_path_factory.mktemp("theory") / "paper.h5").sel(R=10)


def test_constants(paper):
    assert_close(paper.attrs["epsilon_ref"], 1.3017451272, atol=5e-11)
    assert_close(paper.mu2, 0.9706501149, atol=5e-11)


def test_clustering(paper):
    expected = [1, 1.04880857, 1.18299951, 1.40276225]
    for criterion in ("paper", "spectral", "exact"):
        assert_close(paper.clustering_zeta.sel(criterion=criterion, p=LOSSES), expected, atol=5e-9)


@pytest.mark.parametrize(
    ("criterion", "rounds", "expected"),
    [
        ("paper", 300, [1.21309208, 1.21891531, 1.23945491, 1.30036477]),
        ("paper", 400, [1.06173906, 1.06342622, 1.06937715, 1.08702453]),
        ("exact", 40, [1.09989612, 1.10660177, 1.13365168, 1.23104250]),
    ],
)
def test_consensus(paper, criterion, rounds, expected):
    zeta = paper.consensus_zeta.sel(criterion=criterion, p=LOSSES, L=5, I=rounds)
    assert_close(zeta, expected, atol=5e-9)


def test_crossovers(paper):
    found = paper.crossover_p.sel(criterion="paper", L=5, I=[300, 400])
    assert_close(found, [0.28787, 0.06604], atol=5e-6)


@pytest.mark.parametrize(
    ("p", "expected"),
    [
        (0, [[428, 362, 299, 0], [178, 151, 125, 0], [68, 40, 16, 0]]),
        (0.5, [[428, 389, 331, 243], [178, 162, 138, 101], [68, 55, 29, 5]]),
    ],
)
def test_boundaries(paper, p, expected):
    at = paper.sel(criterion=["paper", "spectral", "exact"], p=p, L=[1, 5, 20, 100])
    assert_close(at.boundary_iterations, expected)
    assert_close(at.boundary_delay, 20 * np.array(expected))


def test_costs_and_delays(tmp_path):
    result = theory(tmp_path / "out.h5", cost=2.5, R="10, 200", L="1, 7", I="0, 3")
    assert_close(result.consensus_cost, [2.5, 17.5])
    assert_close(result.clustering_cost, [12.5, 2.5])
    assert_close(result.consensus_delay, [[0, 60], [0, 297]])
    assert_close(result.consensus_delay_scheduled, [[0, 63], [0, 300]])


def test_what_needs_trials_is_nan(paper):
    assert paper.consensus_zeta.sel(criterion="simulated").isnull().all()
    assert paper.consensus_nmse.isnull().all()
    assert (paper.attrs["trials_done"], paper.attrs["complete"]) == (0, 0)


@pytest.mark.parametrize("topology", ["line", "ring"])
def test_exact_is_the_mean_over_every_set_of_nodes_heard(tmp_path, topology):
    n, radius, reporting, p, rounds = 7, 2, 3, 0.3, 2
    keys = {"N": n, "R": radius, "L": reporting, "p": p, "I": rounds, "K": 2, "topology": topology}
    result = theory(tmp_path / "out.h5", **keys).squeeze()

    apart = np.abs(np.subtract.outer(np.arange(n), np.arange(n)))
    links = (np.minimum(apart, n - apart) if topology == "ring" else apart) <= radius
    laplacian = np.diag(links.sum(axis=1)) - links
    spectrum = np.linalg.eigvalsh(laplacian)
    mixing = np.eye(n) - 2 / (spectrum[1] + spectrum[-1]) * laplacian
    mixed = np.linalg.matrix_power(mixing, rounds)
    spread = 0
    for heard in range(1, reporting + 1):
        sets = list(itertools.combinations(range(n), heard))
        gains = np.array([n * mixed[:, nodes].mean(axis=1) for nodes in sets])
        ways = len(list(itertools.combinations(range(reporting), heard)))
        chance = ways * (1 - p) ** heard * p ** (reporting - heard) / (1 - p**reporting)
        spread += chance * np.mean((gains - 1) ** 2)
    expected = np.sqrt(1 + (1 + result.attrs["snr"]) * spread)
    assert_close(result.consensus_zeta.sel(criterion="exact"), expected, rtol=1e-12)
