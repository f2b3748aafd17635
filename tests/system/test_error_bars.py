"""Standard errors and `precision` stops, against the spread over many seeds."""

import os
from concurrent.futures import ThreadPoolExecutor

import h5py
import numpy as np
import pytest
from harness import assert_close, assert_within, dcsmc, run

SEEDS = 100
EXACT, SIMULATED = 2, 3  # places on the axis `criterion`

# Twelve clusters and twelve reports, on which a trial takes some 50 µs.
TINY = {"N": 36, "M": 4, "K": 1, "R": 1, "L": 12, "I": 300, "decoder": "calibrated"}

RARE = {"p": 0.001, "snr_db": 40, "L": 5, "I": 600}
PARTS = ("", "_stderr", "_unreliable")


def estimates(folder, seed, **keys):
    """For each of four variables, its values, errors and marks, by criterion or decoder."""
    path = folder / f"{seed}.h5"
    dcsmc("run", "-o", path, seed=seed, **keys)
    with h5py.File(path) as file:
        assert file.attrs["complete"]
        found = {
            (scheme, name): np.array([file[f"{scheme}_{name}{part}"][()] for part in PARTS])
            for scheme in ("clustering", "consensus")
            for name in ("zeta", "nmse")
        }
    path.unlink()
    return {key: values.reshape(*values.shape[:2], -1) for key, values in found.items()}


def over_seeds(folder, **keys):
    """As `estimates`, with the seed as the second axis."""
    with ThreadPoolExecutor(min(8, os.cpu_count() or 1)) as pool:
        runs = list(pool.map(lambda seed: estimates(folder, seed, **keys), range(SEEDS)))
    return {key: np.stack([each[key] for each in runs], axis=1) for key in runs[0]}


def assert_errors_match_spread(name, values, errors, marks):
    """Returns the number of estimates that were compared: those that most seeds leave unmarked.

    The spread of 100 normal values is off by 7%, and these have heavier tails.
    """
    first = SIMULATED if name == "zeta" else 0
    compared = 0
    for row, cell in np.ndindex(values.shape[1:]):
        trusted = marks[:, row, cell] == 0
        if row < first or trusted.sum() <= SEEDS / 2:
            continue
        stated = np.sqrt(np.mean(errors[trusted, row, cell] ** 2))
        misses = values[trusted, row, cell] - values[:, row, cell].mean()
        ratio = np.sqrt(np.mean(misses**2)) / stated
        assert 0.7 <= ratio <= 1.3, (row, cell)
        compared += 1
    return compared


@pytest.mark.slow
@pytest.mark.parametrize("snr_db", [0, 40])
@pytest.mark.parametrize("p", [0.001, 0.02, 0.2])
@pytest.mark.parametrize("grid", [{}, {"L": "1, 3", "I": "0, 3"}], ids=["agreed", "far apart"])
def test_no_precision_stop_is_far_off(tmp_path, grid, p, snr_db):
    """Where the packets are far apart, a few huge errors carry much of the NMSE."""
    keys = TINY | grid | {"p": p, "snr_db": snr_db}
    stops = over_seeds(tmp_path, precision=0.1, trials=10**6, **keys)
    for (scheme, name), (values, errors, marks) in stops.items():
        truth = values.mean(axis=0)  # ten times as precise as any one
        rows = slice(None)
        if name == "zeta":
            rows = slice(SIMULATED, None)
            truth[SIMULATED] = values[0, EXACT]
            assert np.all(errors[:, rows] <= 0.1 * values[:, rows]), scheme
        assert not marks[:, rows].any()
        assert_within(values[:, rows], truth[rows], errors[:, rows], sigmas=5)
        assert assert_errors_match_spread(name, values, errors, marks) == truth[rows].size


@pytest.mark.slow
@pytest.mark.parametrize("snr_db", [0, 40])
def test_errors_match_the_spread_wherever_they_are_not_marked(tmp_path, snr_db):
    grid = {"p": "0.001, 0.02, 0.2", "L": 3, "I": "0, 300", "snr_db": snr_db}
    found = over_seeds(tmp_path, trials=700, **TINY | grid)
    assert sum(assert_errors_match_spread(name, *own) for (_, name), own in found.items()) >= 12
    assert found["clustering", "zeta"][2, :, SIMULATED:, 0].all(), "p = 0.001 is hardly sampled"


@pytest.mark.slow
@pytest.mark.parametrize("snr_db", [0, 40])
def test_a_few_trials_that_miss_a_decoders_failures_are_marked(tmp_path, snr_db):
    """At 40 dB, or with I = 0, a failure is rare and outweighs all else. Some seeds have none."""
    keys = {"M": 12, "K": 2, "R": 3, "L": 5, "p": 0.2, "I": "0, 100", "snr_db": snr_db}
    for (_, name), (values, errors, marks) in over_seeds(
        tmp_path, trials=150, **TINY | keys
    ).items():
        rows = slice(SIMULATED if name == "zeta" else 0, None)
        trusted = marks[:, rows] == 0
        misses = abs(values - values.mean(axis=0))[:, rows]
        assert trusted.any()
        assert np.all(misses[trusted] <= 5 * errors[:, rows][trusted])


@pytest.mark.slow
def test_a_thousand_trials_do_not_vouch_for_a_tiny_nmse(tmp_path):
    """BPDN fails in about one trial of 500 here, so some seeds have no failure."""
    keys = {"N": 50, "M": 20, "K": 4, "R": 5, "L": 5, "I": 100, "p": 0.02, "snr_db": 40}
    values, errors, marks = over_seeds(tmp_path, trials=1000, **TINY | keys)["consensus", "nmse"]
    far_off = abs(values - values.mean()) > 5 * errors
    assert far_off.any()
    assert marks[far_off].all()


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [{"link_loss": 0.002}, {"bits": 6}, {"p": 0.01, "I": 160}],
    ids=["link loss", "bits", "packet loss"],
)
def test_errors_match_the_spread_where_a_cell_is_nearly_ideal(tmp_path, keys):
    keys = {"N": 50, "M": 20, "K": 4, "R": 5, "L": 5, "I": 100, "p": 0, "decoder": "paper"} | keys
    found = over_seeds(tmp_path, trials=1300, **keys)
    for scheme in ("clustering", "consensus"):
        assert assert_errors_match_spread("zeta", *found[scheme, "zeta"]) >= 2


@pytest.mark.slow
def test_a_run_does_not_stop_before_it_has_seen_its_losses(tmp_path):
    """The first 100 trials of this seed lose nothing, and give ζ = 1 with no spread."""
    keys = RARE | {"seed": 3, "precision": 0.1, "M": 4, "decoder": "paper"}
    early = run(tmp_path / "out.h5", trials=100, **keys)
    at = early.sel(criterion="simulated").squeeze()
    assert_close([at.clustering_zeta, at.clustering_zeta_stderr], [1, 0], atol=1e-6)
    assert (at.clustering_zeta_unreliable, early.precision_reached) == (1, np.inf)
    assert "precision = 0.1 not reached" in dcsmc("show", tmp_path / "out.h5").stdout

    late = run(tmp_path / "out.h5", trials=10**6, **keys)
    at = late.sel(criterion="simulated").squeeze()
    assert 10_000 < late.trials_done < 10**5
    assert late.precision_reached <= 0.1
    assert_within(at.clustering_zeta, 3.316, at.clustering_zeta_stderr)


def test_a_quantile_at_the_edge_of_its_losses_is_marked(tmp_path):
    at = run(tmp_path / "out.h5", seed=8, trials=100, **RARE).sel(criterion="quantile").squeeze()
    assert at.clustering_zeta_stderr > 100 * at.clustering_zeta
    assert at.clustering_zeta_unreliable == 1
