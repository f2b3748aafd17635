"""Simulated boundaries and crossovers, against the closed form that they estimate."""

import numpy as np
import pytest
import xarray as xr
from harness import JOBS, assert_close, run, theory

EVERY_ROUND = "0:85"
SEEDS = range(1, 7)
CHEAP = {"decoder": "paper", "M": 8}  # the exact ζ does not depend on either


def over_seeds(folder, **keys):
    results = [run(folder / f"{seed}.h5", seed=seed, **CHEAP, **keys) for seed in SEEDS]
    together = xr.concat(results, "seed", data_vars="all").squeeze("R")
    return (together.sel(criterion=name, drop=True) for name in ("exact", "simulated"))


def share_within(value, low, high):
    return float(((low <= value) & (value <= high)).mean())


@pytest.mark.slow
@pytest.mark.parametrize("rounds", [EVERY_ROUND, "0:10:100", "0:50:150", "10, 20, 40, 80, 160"])
def test_the_band_holds_the_exact_boundary(tmp_path, rounds):
    grid = {"p": "0, 0.5", "L": "1, 2, 5, 10, 20, 40, 60, 100", "I": rounds}
    exact, simulated = over_seeds(tmp_path, trials=500, **grid)
    for name in ("boundary_iterations", "boundary_iterations_fine"):
        low, high = simulated[f"{name}_low"], simulated[f"{name}_high"]
        assert share_within(exact[name], low, high) >= 0.9
        assert share_within(simulated[name], low, high) == 1
    assert np.all((high > low) | (exact.boundary_iterations == 0))
    # Interpolating must be worth it: the band is narrower than that of whole steps.
    steps = simulated.boundary_iterations_high - simulated.boundary_iterations_low + 1
    assert np.all(high - low <= steps)
    assert rounds == EVERY_ROUND or (high - low).mean() < 0.6 * steps.mean()


@pytest.mark.slow
@pytest.mark.parametrize("losses", ["0:0.02:0.9", "0:0.3:0.9"])
def test_the_band_holds_the_exact_crossover(tmp_path, losses):
    exact, simulated = over_seeds(tmp_path, trials=500, p=losses, L="5, 10", I="40, 60, 100")
    low, high = simulated.crossover_p_low, simulated.crossover_p_high
    assert share_within(exact.crossover_p, low, high) >= 0.9
    assert share_within(simulated.crossover_p_fine, low, high) == 1
    assert np.all(low < high)


def test_a_closed_forms_fine_boundary_lies_in_its_last_round(tmp_path):
    result = theory(tmp_path / "out.h5", I=0).sel(criterion=["paper", "spectral", "exact"])
    whole, fine = result.boundary_iterations, result.boundary_iterations_fine
    assert_close(np.ceil(fine), whole)
    assert_close(whole.sel(criterion="exact", R=10, p=0, L=[5, 60]), [40, 4])


def test_an_nmse_boundary_is_the_first_round_on_target(tmp_path):
    keys = {"snr_db": 20, "p": "0, 0.2", "L": "1, 3, 10", "I": "0, 1, 2, 5, 20, 60, 120, 200"}
    result = run(
        tmp_path / "out.h5", decoder="calibrated, lmmse", target_nmse=0.15, trials=150, **keys
    )
    on_target = result.consensus_nmse_overall <= 0.15
    first = result.I.where(on_target).min("I").transpose("decoder", ...)
    np.testing.assert_array_equal(result.nmse_boundary_iterations, first)
    np.testing.assert_array_equal(result.consensus_least_delay, first * result.round_delay)
    assert first.sel(p=0.2, L=1).isnull().all(), "a fifth of the time, nothing arrives"
    found = result.stack(run=first.dims).where(first.stack(run=first.dims).notnull(), drop=True)
    assert found.sizes["run"] >= 4
    assert np.all(found.nmse_boundary_iterations_fine_low <= found.nmse_boundary_iterations_fine)
    assert np.all(found.nmse_boundary_iterations_fine <= found.nmse_boundary_iterations)


@pytest.mark.slow
def test_the_shipped_experiments_boundary_lies_on_the_exact_one(tmp_path):
    """The simulated ζ depends on no solve, so the cheapest decoder gives the shipped values."""
    result = run(tmp_path / "out.h5", JOBS / "cost_delay.ini", decoder="paper", method="auto")
    exact, simulated = (result.sel(criterion=name) for name in ("exact", "simulated"))
    truth = exact.boundary_iterations_fine
    low, high = simulated.boundary_iterations_fine_low, simulated.boundary_iterations_fine_high
    assert share_within(truth, low, high) >= 0.9
    assert np.all(abs(simulated.boundary_iterations_fine - truth) <= 0.5 + 0.05 * truth)
