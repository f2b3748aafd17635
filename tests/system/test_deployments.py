"""Other topologies, measured fields, lossy links, uncertain positions, the erasure-aware sink."""

import json
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from harness import (
    DATA,
    JOBS,
    SMALL,
    assert_close,
    assert_simulated_is_exact,
    assert_within,
    dcsmc,
    load,
    messages,
    needs_data,
    refusal,
    run,
    theory,
)
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import distance_matrix

GRID = {"p": "0, 0.3", "L": "2, 12", "I": "0, 4, 30", "decoder": "paper", "trials": 6000}
SITE = {"positions": JOBS / "site_positions.csv", "R": 20}
MOLENE = {
    "positions": DATA / "molene_positions.csv",
    "field": DATA / "molene_temperature.csv",
    "center": "yes",
    "snr_db": 20,
    "R": 60,
}
INTEL = {"positions": DATA / "intel_mote_locs.txt", "R": 6}


@pytest.mark.parametrize(
    "keys",
    [
        {"topology": "ring", "N": 41, "R": 3},
        {"topology": "ring", "N": 40, "R": 3, "basis": "dct"},
        {"topology": "grid", "N": 49, "R": "1, 1.5"},
        {"topology": "grid", "N": 45, "R": 1, "weights": "metropolis"},
        {"topology": "random", "N": 60, "R": 2.5, "snr_db": 15},
        {"topology": "random", "N": 60, "R": 2.5, "weights": "max_degree"},
        SITE | {"field": JOBS / "site_field.csv", "center": "yes", "snr_db": 10},
        pytest.param(MOLENE, marks=needs_data),
    ],
    ids=["ring", "dct", "grid", "metropolis", "random", "max_degree", "field", "Molène"],
)
def test_simulated_agrees_with_exact(tmp_path, keys):
    assert_simulated_is_exact(run(tmp_path / "out.h5", ranks=2, **GRID | keys))


def test_a_line_given_as_a_file_has_the_lines_consensus(tmp_path):
    np.savetxt(tmp_path / "line.csv", np.arange(100), header="x", comments="")
    line = run(tmp_path / "line.h5", **SMALL)
    file = run(tmp_path / "file.h5", positions=tmp_path / "line.csv", basis="dft", **SMALL)
    shared = {"criterion": ["spectral", "exact", "simulated", "quantile"]}
    assert_close(file.consensus_zeta.sel(shared), line.consensus_zeta.sel(shared), rtol=1e-9)
    calibrated = [result.consensus_nmse.sel(decoder="calibrated") for result in (file, line)]
    assert_close(*calibrated, rtol=1e-4)
    assert_close(file.consensus_delay_scheduled, line.consensus_delay_scheduled)
    assert_close(*file.consensus_zeta.sel(criterion=["paper", "spectral"]))


def test_a_network_in_pieces_is_refused_with_the_radius_that_joins_it(tmp_path):
    places = np.loadtxt(SITE["positions"], delimiter=",", skiprows=1, usecols=(1, 2))
    least = minimum_spanning_tree(distance_matrix(places, places)).max()
    message = refusal("check", **SITE | {"R": 0.99 * least})
    named = float(re.findall(r"\d+\.\d+", message)[-1])
    assert least <= named <= 1.001 * least
    dcsmc("check", **SITE | {"R": named})


@pytest.mark.parametrize("link_model", ["one_way", "symmetric"])
def test_the_short_cut_agrees_with_the_packets_under_link_loss(tmp_path, link_model):
    keys = SMALL | SITE | {"link_loss": 0.3, "link_model": link_model, "pilot_trials": 20}
    short, literal = (run(tmp_path / e, engine=e, **keys) for e in ("algebraic", "packets"))
    for scheme in ("clustering", "consensus"):
        zetas = (r[f"{scheme}_zeta"].sel(criterion="simulated") for r in (short, literal))
        assert_close(*zetas, rtol=1e-10)
        assert_close(short[f"{scheme}_nmse"], literal[f"{scheme}_nmse"], rtol=1e-4)


def test_members_are_lost_at_the_rate_of_link_loss(tmp_path):
    keys = {"p": 0, "L": 1, "I": 0, "decoder": "oracle", "link_loss": 0.1, "trials": 4000}
    at = run(tmp_path / "out.h5", **keys).sel(criterion="simulated")
    # Each of the 95 members that is lost trades its noise for its signal, 3 times as strong.
    expected = np.sqrt(1 + 0.95 * 0.1 * (3 - 1))
    assert_within(at.clustering_zeta, expected, at.clustering_zeta_stderr)


def test_only_one_way_loss_makes_the_average_drift(tmp_path):
    keys = {"N": 30, "p": 0, "L": 5, "I": 300, "link_loss": 0.3, "decoder": "oracle", "trials": 300}
    one_way, symmetric = (
        run(tmp_path / model, link_model=model, **keys).sel(criterion="simulated")
        for model in ("one_way", "symmetric")
    )
    assert_close(symmetric.consensus_zeta, 1, atol=1e-9)
    assert np.all(one_way.consensus_zeta > 1 + 5 * one_way.consensus_zeta_stderr)


def test_position_error_adds_the_decorrelation_of_the_field(tmp_path):
    keys = {"p": 0, "L": 100, "I": 0, "decoder": "oracle", "position_error": 1.5, "trials": 4000}
    at = run(tmp_path / "out.h5", **keys).sel(criterion="simulated")
    turns = 2 * np.pi * np.arange(1, 11) / 100
    expected = np.sqrt(1 + 3 * np.mean(2 - 2 * np.exp(-((1.5 * turns) ** 2) / 2)))
    assert_within(at.clustering_zeta, expected, at.clustering_zeta_stderr)
    assert_within(at.consensus_zeta, expected, at.consensus_zeta_stderr)


@pytest.mark.parametrize("key", ["link_loss", "position_error"])
def test_without_a_closed_form_a_pilot_calibrates(tmp_path, key):
    keys = {key: 0.3, "p": 0.2, "L": 5, "I": 40, "trials": 2000, "pilot_trials": 2000}
    done = dcsmc("run", "-o", tmp_path / "out.h5", ranks=2, **keys)
    assert done.stderr.count(f"no closed form holds with {key}") == 1
    result = load(tmp_path / "out.h5").squeeze()
    assert result.consensus_zeta.sel(criterion=["paper", "spectral", "exact"]).isnull().all()
    at = result.sel(criterion="simulated", decoder="calibrated")
    factor = at.consensus_epsilon / result.attrs["epsilon_ref"]
    assert_within(factor, at.consensus_zeta, np.sqrt(2) * at.consensus_zeta_stderr)


@pytest.mark.parametrize(("variance", "blind", "aware"), [(1e-2, 0.81, 0.58), (1e-4, 0.61, 0.04)])
def test_the_erasure_aware_sink_gains_what_numpy_found(tmp_path, variance, blind, aware):
    keys = {"p": 0.2, "L": 1, "I": 0, "decoder": "paper, erasure_aware", "trials": 6000}
    result = run(tmp_path / "out.h5", noise_variance=variance, **keys).squeeze()
    # NumPy's figures are from 1,500 trials, and are rounded to two places.
    error = np.sqrt(5 * result.clustering_nmse_stderr**2 + 0.01**2 / 12)
    assert_within(result.clustering_nmse, np.array([blind, aware]), error, sigmas=4)
    assert not result.consensus_unconverged.any()  # there, one node is heard
    assert np.isfinite(result.consensus_nmse).all()


@pytest.mark.parametrize(
    ("name", "old", "new"), [("site_positions.csv", "A00,", "A00,-"), ("site_field.csv", ".", "1.")]
)
def test_resume_and_merge_notice_a_changed_file(tmp_path, name, old, new):
    for path in JOBS.glob("site*"):
        shutil.copy(path, tmp_path)
    study = ["run", tmp_path / "site.ini", "--set", "trials=4", "--set", "R=30"]
    dcsmc(*study, "-o", tmp_path / "0.h5", "--shard", "0/2")
    (tmp_path / name).write_text((tmp_path / name).read_text().replace(old, new, 1))
    dcsmc(*study, "-o", tmp_path / "1.h5", "--shard", "1/2")
    key = name.removeprefix("site_").removesuffix(".csv")
    for message in (
        refusal(*study, "-o", tmp_path / "0.h5"),
        refusal("merge", tmp_path / "0.h5", tmp_path / "1.h5", "-o", tmp_path / "all.h5"),
    ):
        assert re.search(f"different experiment.*: .*{key}", message)


def test_clusters_dominate_a_large_random_network(tmp_path):
    keys = {"topology": "random", "N": 2000, "M": 50, "R": 2.5, "p": 0.1, "L": 20, "I": 50}
    result = run(tmp_path / "out.h5", trials=3, **keys).squeeze()
    places = xr.concat([result.node_x, result.node_y], "axis").values.T
    heads = result.cluster_head.values
    assert np.all(np.linalg.norm(places - places[heads], axis=1) <= 2.5)
    assert len(set(heads)) == result.clusters < 200
    assert np.isfinite(result.consensus_zeta).all()


def test_the_graph_basis_does_not_change_with_the_radius(tmp_path):
    for radius in (20, 45):
        keys = SITE | {"R": radius, "p": 0, "L": 1, "I": 0}
        dcsmc("trial", "-o", tmp_path / f"{radius}.h5", "--index", 0, **keys)
    x = load(tmp_path / "20.h5").x
    assert_close(x, load(tmp_path / "45.h5").x)

    nodes = theory(tmp_path / "site.h5", **SITE)
    places = np.column_stack([nodes.node_x, nodes.node_y])
    apart = distance_matrix(places, places)
    links = apart <= minimum_spanning_tree(apart).max() * (1 + 1e-12)
    theta = np.linalg.eigh(np.diag(links.sum(axis=1)) - links)[1].T @ x.values
    used = np.flatnonzero(np.abs(theta) > 1e-9)
    assert len(used) == 4
    assert used.max() <= 6


@needs_data
@pytest.mark.parametrize(("keys", "nodes"), [(MOLENE, 32), (INTEL, 54)], ids=["Molène", "Intel"])
def test_measured_sites_go_through_run_plan_and_figures(tmp_path, keys, nodes):
    path = tmp_path / "site.h5"
    assert messages(dcsmc("check", **keys)) == []
    assert run(path, trials=30, L="1, 4, 16", I="0:25:200", **keys).attrs["N"] == nodes
    assert json.loads(dcsmc("plan", path, "--p", 0.2, "--json").stdout)["feasible"]
    subprocess.run([sys.executable, "-m", "dcsmc", path], check=True, capture_output=True)
    drawn = {png.stem for png in (tmp_path / "site").glob("*.png")}
    assert drawn >= {"cost_delay", "robustness", "network"}
