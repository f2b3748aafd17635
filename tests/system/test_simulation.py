"""What the trials measure, against closed forms, a separate implementation, and other seeds."""

import re

import numpy as np
import pytest
import xarray as xr
from harness import (
    JOBS,
    SMALL,
    assert_close,
    assert_simulated_is_exact,
    assert_within,
    dcsmc,
    load,
    peak_bytes,
    run,
)

TRIALS = 10_000


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    keys = {"p": "0, 0.05, 0.5", "L": 5, "I": "40, 60, 300, 400", "trials": TRIALS}
    return run(tmp_path_factory.mktemp("simulation") / "paper.h5", **keys).squeeze()


# From 10,000 trials of a literal NumPy simulation: NMSE, coverage, and the share with θ = 0.
@pytest.mark.parametrize(
    ("scheme", "cell", "expected"),
    [
        ("ideal", {"decoder": "paper"}, (0.550, 0.961, 0.012)),
        ("clustering", {"decoder": "paper", "p": 0.05}, (0.623, 0.942, 0.045)),
        ("clustering", {"decoder": "paper", "p": 0.5}, (0.979, 0.942, 0.867)),
        ("consensus", {"decoder": "paper", "p": 0, "I": 300}, (0.696, 0.999, 0.108)),
        ("consensus", {"decoder": "paper", "p": 0.5, "I": 400}, (0.605, 0.991, 0.033)),
        ("consensus", {"decoder": "calibrated", "p": 0, "I": 40}, (0.612, 0.950, 0.033)),
        ("consensus", {"decoder": "calibrated", "p": 0.5, "I": 60}, (0.596, 0.950, 0.027)),
    ],
)
def test_a_separate_simulation_agrees(paper, scheme, cell, expected):
    at = paper.sel(cell)
    errors = [at[f"{scheme}_nmse_stderr"], *(np.sqrt(s * (1 - s) / TRIALS) for s in expected[1:])]
    rounding = 0.001 / np.sqrt(12)
    names = ("nmse", "coverage", "zero_fraction")
    for name, value, error in zip(names, expected, errors, strict=True):
        assert_within(at[f"{scheme}_{name}"], value, np.sqrt(2 * error**2 + rounding**2), sigmas=4)


@pytest.mark.parametrize(
    "keys",
    [
        {"L": "1, 5, 100", "R": "3, 10"},
        {"N": 33, "K": 3, "L": "1, 4, 33", "R": "2, 33, 50"},
        {"N": 21, "K": 1, "L": "2, 21", "R": "1, 4", "snr_db": 20},
        {"N": 2, "K": 1, "M": 1, "L": "1, 2", "R": 1},
        {"N": 30, "L": "3, 30", "R": 2, "engine": "packets"},
    ],
    ids=["the paper's", "odd N and K, R ≥ N", "K = 1", "two nodes", "packets"],
)
def test_simulated_agrees_with_exact(tmp_path, keys):
    grid = {"p": "0, 0.3, 0.999999", "I": "0, 3, 40", "decoder": "paper", "trials": 4000}
    assert_simulated_is_exact(run(tmp_path / "out.h5", ranks=2, **grid, **keys))


@pytest.mark.slow
def test_standard_errors_are_the_spread_over_seeds(tmp_path):
    seeds = 100
    keys = {"p": 0.2, "L": 5, "I": "20, 60", "decoder": "calibrated", "trials": 1000}
    runs = [run(tmp_path / f"{seed}.h5", seed=seed, **keys) for seed in range(seeds)]
    names = [f"{s}_{v}" for s in ("clustering", "consensus") for v in ("zeta", "nmse")]
    for name in [*names, "ideal_nmse"]:
        values, errors = (xr.concat([r[v] for r in runs], "seed") for v in (name, f"{name}_stderr"))
        ratio = values.std("seed", ddof=1) / np.sqrt((errors**2).mean("seed"))
        if "criterion" in ratio.dims:
            ratio = ratio.sel(criterion=["simulated", "quantile", "error_calibrated"])
        assert_within(np.log(ratio), 0, 1 / np.sqrt(2 * (seeds - 1)), sigmas=4)


def test_statistics_are_those_of_the_single_trials(tmp_path):
    cell = {"p": 0.3, "L": 4, "I": 30, "snr_db": 15, "target_nmse": 0.5}
    cell["decoder"] = "paper, calibrated, oracle, erasure_aware"
    count = 60
    result = run(tmp_path / "run.h5", trials=count, **cell).squeeze()
    for index in range(count):
        dcsmc("trial", "-o", tmp_path / f"{index}.h5", "--index", index, **cell)
    trials = xr.concat([load(tmp_path / f"{i}.h5") for i in range(count)], "trial", data_vars="all")

    assert_close(trials.y, xr.dot(trials.gain * trials.z, trials.A, dim="node"), atol=1e-12)
    assert_close((trials.x**2).sum("node"), 3, rtol=1e-12)
    u = np.sqrt(((trials.y - xr.dot(trials.A, trials.x, dim="node")) ** 2).sum("measurement"))
    nmse = ((trials.reconstruction - trials.x) ** 2).sum("node") / 3
    for scheme in ("clustering", "consensus"):
        own, epsilon = nmse.sel(scheme=scheme), trials.epsilon.sel(scheme=scheme)
        zeta = result[f"{scheme}_zeta"]
        assert_close(result[f"{scheme}_nmse"], own.mean("trial"), rtol=1e-3)
        error = own.std("trial", ddof=1) / np.sqrt(count)
        assert_close(result[f"{scheme}_nmse_stderr"], error, atol=1e-4)
        assert_close(result[f"{scheme}_outage"], (own > 0.5).mean("trial"))
        assert_close(result[f"{scheme}_epsilon"], epsilon.mean("trial"), rtol=1e-12)
        covered = (u.sel(scheme=scheme) <= epsilon.sel(decoder="calibrated")).mean()
        assert_close(result[f"{scheme}_coverage"].sel(decoder="calibrated"), covered)
        ratio = (u.sel(scheme=scheme) ** 2).sum() / (u.sel(scheme="ideal") ** 2).sum()
        assert_close(zeta.sel(criterion="simulated"), np.sqrt(ratio), rtol=1e-12)
        ratio = own.sum("trial") / nmse.sel(scheme="ideal").sum("trial")
        found = zeta.sel(criterion=[f"error_{name}" for name in result.decoder.values])
        assert_close(found, np.sqrt(ratio), rtol=1e-3)


def test_the_quantile_is_that_of_a_literal_simulation(paper):
    rng, count, p = np.random.default_rng(1), 200_000, 0.5
    waves = np.argsort(rng.random((count, 10)), axis=1)[:, :2] + 1
    theta = np.zeros((count, 51), complex)
    np.put_along_axis(theta, waves, rng.normal(size=(count, 2, 2)) @ [1, 1j], axis=1)
    x = np.fft.irfft(theta)
    x *= np.sqrt(3) / np.linalg.norm(x, axis=1, keepdims=True)
    noise, heard = rng.normal(0, 0.1, x.shape), rng.random((count, 5)) >= p
    residual = np.repeat(heard, 21, axis=1)[:, :100] * (x + noise) - x
    # For a Gaussian A, ‖Av‖ is ‖v‖ times a scaled χ.
    chi = np.sqrt(rng.chisquare(20, count))
    u, ideal = (chi * np.linalg.norm(v, axis=1) for v in (residual, noise))
    level = paper.attrs["confidence"]
    expected = np.quantile(u[heard.any(axis=1)], level) / np.quantile(ideal, level)
    at = paper.sel(criterion="quantile", p=p)
    error = at.clustering_zeta_stderr * np.sqrt(1 + TRIALS / count)
    assert_within(at.clustering_zeta, expected, error, sigmas=4)


def test_a_cell_does_not_depend_on_the_rest_of_the_grid(tmp_path):
    grid = run(tmp_path / "grid.h5", **SMALL).sel(p=[0.3], L=[5], I=[20])
    alone = run(tmp_path / "alone.h5", **SMALL | {"p": 0.3, "L": 5, "I": 20})
    assert_close(grid.consensus_zeta[:5], alone.consensus_zeta[:5], rtol=1e-12)
    assert_close(grid.consensus_nmse, alone.consensus_nmse, rtol=1e-3)


def test_unconverged_solves_are_counted_and_reported(tmp_path):
    done = dcsmc("run", "-o", tmp_path / "out.h5", "--quiet", max_iterations=1, snr_db=40, **SMALL)
    result = load(tmp_path / "out.h5")
    count = sum(int(result[f"{s}_unconverged"].sum()) for s in ("ideal", "clustering", "consensus"))
    assert count > 0
    assert f"warning: {count} solves did not converge" in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("job", sorted(path.name for path in JOBS.glob("*.ini")))
def test_every_solve_of_a_shipped_experiment_converges(tmp_path, job):
    result = run(tmp_path / "out.h5", JOBS / job, ranks=2)
    assert result.attrs["solves"] > 100_000
    named = re.search(r"^scheme = ([^#\n]+)", (JOBS / job).read_text(), re.MULTILINE)
    schemes = named[1].strip().split(", ") if named else ["clustering", "consensus"]
    for scheme in ["ideal", *schemes]:
        assert not result[f"{scheme}_unconverged"].any()


@pytest.mark.slow
@pytest.mark.parametrize(("n", "m"), [(1000, 200), (10_000, 500)])
def test_large_networks_run_in_under_a_gigabyte(tmp_path, n, m):
    keys = {"N": n, "M": m, "R": n // 10, "p": 0.2, "L": 5, "I": "40, 400", "snr_db": 20}
    assert peak_bytes("run", "-o", tmp_path / "out.h5", trials=3, **keys) < min(
        1e9, 8e7 + 4 * n * n
    )
    result = load(tmp_path / "out.h5")
    assert not result.consensus_unconverged.any()
    assert np.all(result.ideal_nmse < 0.01)  # the noise itself has 0.01
