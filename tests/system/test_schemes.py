"""Direct sampling, trees, Chebyshev and ratio averaging, and quantised packets."""

import numpy as np
import pytest
from harness import (
    SMALL,
    assert_close,
    assert_simulated_is_exact,
    assert_within,
    dcsmc,
    load,
    refusal,
    run,
    theory,
)

SCHEMES = ("clustering", "consensus", "direct", "tree")
ALL = {"scheme": ", ".join(SCHEMES)}
SITES = {
    "line": {},
    "grid": {"topology": "grid", "N": 49, "R": 1.5},
    "random": {"topology": "random", "N": 60, "R": 2.5, "snr_db": 15},
}
ONE_CELL = {"p": 0.3, "L": 6, "I": 7, "decoder": "joint, erasure_aware", "pilot_trials": 5}


def trials(path, index="0:4", **keys):
    dcsmc("trial", "-o", path, "--index", index, **ONE_CELL | keys)
    return load(path)


def line_adjacency(n=100, radius=10):
    apart = np.abs(np.subtract.outer(np.arange(n), np.arange(n)))
    return ((apart > 0) & (apart <= radius)).astype(float)


# ---- Closed forms ----


@pytest.mark.parametrize("site", SITES)
def test_simulated_agrees_with_exact_for_trees_direct_and_chebyshev(tmp_path, site):
    keys = {"p": "0, 0.3", "L": "2, 12", "I": "1, 4, 11", "decoder": "paper", "trials": 5000}
    result = run(tmp_path / "out.h5", averaging="chebyshev", **ALL | keys | SITES[site])
    assert_simulated_is_exact(result, SCHEMES)


def test_chebyshev_takes_the_boundary_from_40_rounds_to_14(tmp_path):
    keys = {"p": "0, 0.5", "L": "1, 5", "I": "10, 15"}
    plain = theory(tmp_path / "plain.h5", **keys).sel(criterion="exact", R=10)
    result = theory(tmp_path / "out.h5", averaging="chebyshev", **keys).sel(R=10)
    exact = result.sel(criterion="exact")
    assert_close(exact.consensus_zeta.sel(p=0, L=5), [1.46868052, 1.04146345], atol=1e-8)
    assert plain.boundary_iterations.sel(p=0, L=5) == 40
    assert exact.boundary_iterations.sel(p=0).values.tolist() == [18, 14]
    assert exact.boundary_iterations.sel(p=0.5, L=5) == 15
    assert result.consensus_zeta.sel(criterion=["paper", "spectral"]).isnull().all()
    assert "averaging chebyshev" in result.attrs["note"]


def test_the_chebyshev_boundary_is_after_the_last_rise_of_zeta(tmp_path):
    keys = {"N": 40, "R": 1, "p": 0, "L": "1:10", "I": "0:120", "nu": 1.5}
    result = theory(tmp_path / "out.h5", averaging="chebyshev", **keys)
    exact = result.sel(criterion="exact", R=1, p=0)
    assert (exact.consensus_zeta.sel(L=1, I=[39, 40]) > 1.5).values.tolist() == [False, True]
    last_miss = exact.I.where(exact.consensus_zeta > 1.5, -1).max("I")
    assert_close(exact.boundary_iterations, last_miss + 1)


def test_direct_is_consensus_with_no_rounds_for_the_summing_sinks(tmp_path):
    """L = 1 is left out: from one reading, erasure_aware has many answers that are equally good."""
    keys = SMALL | {"L": "12, 20", "decoder": "paper, calibrated, oracle, erasure_aware"}
    result = run(tmp_path / "out.h5", scheme="consensus, direct", **keys)
    unmixed = result.sel(R=10, I=0)
    assert_close(result.direct_zeta, unmixed.consensus_zeta, rtol=1e-3)
    assert_close(result.direct_nmse, unmixed.consensus_nmse, rtol=1e-3)
    assert "clustering_zeta" not in result


def test_one_tree_with_no_loss_is_the_ideal_sink(tmp_path):
    decoders = "calibrated, erasure_aware, joint, lmmse"
    result = run(tmp_path / "out.h5", scheme="tree", decoder=decoders, p=0, L=1, trials=50)
    assert_close(result.tree_nmse.sel(R=10, p=0, L=1), result.ideal_nmse, rtol=1e-4)
    assert_close(result.tree_zeta, 1, rtol=1e-4)


@pytest.mark.parametrize(
    ("keys", "obstacle", "spared"),
    [
        ({"bits": 8}, "bits above 0", ()),
        ({"link_loss": 0.1}, "link_loss above 0", ("direct",)),
        ({"averaging": "ratio"}, "averaging ratio", ("clustering", "direct", "tree")),
    ],
)
def test_a_closed_form_that_does_not_hold_is_nan_with_its_reason(tmp_path, keys, obstacle, spared):
    result = run(tmp_path / "out.h5", pilot_trials=5, **ALL | SMALL | keys | {"trials": 2})
    assert obstacle in result.attrs["note"]
    for scheme in SCHEMES:
        forms = result[f"{scheme}_zeta"].sel(criterion=["paper", "spectral", "exact"])
        assert (forms.notnull() if scheme in spared else forms.isnull()).all(), scheme


# ---- Against literal models ----


def chebyshev_matrix(rounds):
    adjacency = line_adjacency()
    values, vectors = np.linalg.eigh(np.diag(adjacency.sum(1)) - adjacency)
    modes = 1 - 2 * values / (values[1] + values[-1])
    polynomial = np.polynomial.Chebyshev.basis(rounds)
    return (vectors * polynomial(modes / modes[1]) / polynomial(1 / modes[1])) @ vectors.T


def ratio_matrix(rounds):
    hears = line_adjacency() + np.eye(100)
    held = np.linalg.matrix_power(hears / hears.sum(0), rounds)
    return held / held.sum(1, keepdims=True)


@pytest.mark.parametrize(
    ("name", "matrix"), [("chebyshev", chebyshev_matrix), ("ratio", ratio_matrix)]
)
def test_packets_and_their_gains_are_rows_of_the_averaging_matrix(tmp_path, name, matrix):
    shown = trials(tmp_path / "out.h5", 0, scheme="consensus, direct", averaging=name)
    heard = slice(int(shown.arrived.sel(scheme="direct")))
    rows = shown.packet_gain.sel(scheme="direct").values[heard] @ matrix(ONE_CELL["I"])
    consensus = shown.sel(scheme="consensus")
    assert_close(consensus.packet_gain[heard], rows, atol=1e-12)
    assert_close(consensus.gain, 100 * rows.mean(0), atol=1e-10)
    assert_close(
        consensus.packet_values[heard], (rows * shown.z.values) @ shown.A.values.T, atol=1e-12
    )


@pytest.mark.parametrize(
    "links",
    [{}, {"link_loss": 0.3}, {"link_loss": 0.6, "link_model": "symmetric"}],
    ids=["sound", "one_way", "symmetric"],
)
@pytest.mark.parametrize("averaging", ["plain", "chebyshev", "ratio"])
@pytest.mark.parametrize("site", ["line", "random"])
def test_the_short_cut_agrees_with_the_packet_engine(tmp_path, site, averaging, links):
    keys = ALL | SITES[site] | links | {"averaging": averaging, "decoder": "paper"}
    short = trials(tmp_path / "short.h5", **keys)
    literal = trials(tmp_path / "literal.h5", engine="packets", **keys)
    assert short.scheme.values.tolist() == ["ideal", *SCHEMES]
    assert_close(short.y, literal.y, atol=1e-10)


def test_a_failed_link_loses_its_subtree_and_the_packet_says_so(tmp_path):
    keys = {"scheme": "tree", "link_loss": 0.2, "p": 0, "L": 2, "R": 4, "decoder": "lmmse"}
    parent = run(tmp_path / "run.h5", trials=1, **keys).tree_parent.values.ravel()
    shown = trials(tmp_path / "out.h5", "0:199", **keys).sel(scheme="tree")
    held = shown.packet_gain.sum("packet").values
    assert_close(shown.y, np.einsum("tmk,tk->tm", shown.A, held * shown.z), atol=1e-12)
    children = np.flatnonzero(parent >= 0)
    could = held[:, parent[children]] == 1
    assert held[:, children][~could].sum() == 0
    assert_within(held[:, children][could].mean(), 0.8, np.sqrt(0.16 / could.sum()))


@pytest.mark.parametrize("bits", [2, 5, 32])
def test_packets_are_quantised_in_steps_that_follow_their_largest_number(tmp_path, bits):
    exact = trials(tmp_path / "exact.h5", 1, **ALL)
    shown = trials(tmp_path / "out.h5", 1, bits=bits, **ALL)
    for scheme in SCHEMES:
        own = {"scheme": scheme, "packet": slice(int(exact.arrived.sel(scheme=scheme)) - 1)}
        numbers = slice(1 if scheme == "direct" else None)
        values = exact.packet_values.sel(own).values[:, numbers]
        step = 2.0 ** (np.frexp(np.abs(values).max(1, keepdims=True))[1] + 1 - bits)
        assert_close(shown.packet_values.sel(own)[:, numbers], step * (values // step + 0.5))
        assert_close(shown.packet_variance.sel(own), step.ravel() ** 2 / 12)
    assert_close(shown.y.sel(scheme="ideal"), exact.y.sel(scheme="ideal"))


def test_the_erasure_aware_sink_allows_for_the_quantisation_noise(tmp_path):
    keys = {"p": 0.2, "L": 5, "I": 40, "snr_db": 40, "bits": 4, "trials": 400}
    result = run(tmp_path / "out.h5", decoder="erasure_aware", **ALL | keys)
    for scheme in ("clustering", "consensus", "tree"):
        assert result[f"{scheme}_coverage"].item() > 0.9, scheme


# ---- Ratio averaging ----


@pytest.mark.parametrize(("link_loss", "most"), [(0.2, 1.002), (0.5, 1.02)])
def test_ratio_converges_under_one_way_loss_where_plain_has_a_floor(tmp_path, link_loss, most):
    keys = {"link_loss": link_loss, "p": 0, "L": 1, "I": "300, 900", "decoder": "paper"}
    result = run(
        tmp_path / "out.h5", scheme="consensus", averaging="plain, ratio", trials=30, **keys
    )
    zeta = result.consensus_zeta.sel(criterion="simulated").squeeze()
    assert abs(zeta.sel(averaging="ratio", I=300) - 1) < most - 1
    assert_close(zeta.sel(averaging="ratio", I=900), 1, atol=1e-4)
    assert_close(zeta.sel(averaging="plain", I=900), zeta.sel(averaging="plain", I=300), atol=1e-2)
    assert zeta.sel(averaging="plain", I=900) > 1.02


# ---- Effort ----


def test_cost_counts_bits_and_transmissions_count_local_packets(tmp_path):
    keys = ALL | {"p": 0, "L": "1, 5", "I": "0, 3", "cost": 2, "bit_cost": 0.5, "trials": 1}
    result = run(tmp_path / "out.h5", bits="0, 8", pilot_trials=1, **keys).sel(R=10)
    for bits, size in ((0, 64), (8, 8)):
        point, packet = result.sel(bits=bits), 2 + 0.5 * 20 * size
        assert_close(point.clustering_cost, 5 * packet)
        assert_close(point.consensus_cost, [packet, 5 * packet])
        assert_close(point.tree_cost, [packet, 5 * packet])
        assert_close(point.direct_cost, np.array([1, 5]) * (2 + 0.5 * size))
    assert_close(result.clustering_transmissions, 95)
    assert_close(result.consensus_transmissions, [0, 300])
    assert_close(result.tree_transmissions, [99, 95])
    assert_close(result.direct_transmissions, 0)
    assert_close(result.direct_delay, 0)


@pytest.mark.parametrize(
    "site",
    [{}, {"topology": "ring"}, {"topology": "grid", "R": 1.5}, {"topology": "random", "R": 2}],
)
def test_gateways_are_spread_so_that_trees_are_alike_in_size(tmp_path, site):
    result = theory(tmp_path / "out.h5", scheme="tree", N=400, L="2, 4, 7, 16", **site)
    for count, parent in zip(result.L.values, result.tree_parent.values[0], strict=True):
        gateway = np.arange(400)
        while (parent[gateway] >= 0).any():
            gateway = np.where(parent[gateway] >= 0, parent[gateway], gateway)
        sizes = np.unique(gateway, return_counts=True)[1]
        assert len(sizes) == count
        assert sizes.min() > 0.5 * 400 / count
        assert sizes.max() < 1.5 * 400 / count


# ---- At the edges ----


def test_chebyshev_under_link_loss_is_finite_or_counted_as_diverged(tmp_path):
    keys = {"link_loss": 0.3, "p": 0, "L": 5, "I": "5, 40, 400", "trials": 10, "pilot_trials": 10}
    decoders = "calibrated, erasure_aware, joint"
    result = run(tmp_path / "out.h5", averaging="chebyshev", decoder=decoders, R="1, 10", **keys)
    zeta = result.consensus_zeta.sel(criterion="simulated", p=0, L=5)
    assert (np.isfinite(zeta) == (result.consensus_diverged == 0)).all()
    assert np.isfinite(result.consensus_nmse).all()


def test_two_bits_and_every_node_sending_give_sound_results(tmp_path):
    keys = ALL | {"p": "0, 0.3", "L": 100, "I": 3, "trials": 20, "pilot_trials": 20}
    result = run(tmp_path / "out.h5", bits="0, 2", decoder="calibrated, joint, lmmse", **keys)
    for scheme in SCHEMES:
        nmse = result[f"{scheme}_nmse"]
        assert ((nmse > 0) & (nmse < 1.2)).all(), scheme
    assert (result.tree_parent == -1).all()
    assert_close(result.tree_delay, 0)
    whole = result.sel(bits=0, p=0, decoder="lmmse").squeeze()
    assert_close(whole.tree_nmse, whole.direct_nmse, rtol=1e-6)


def test_one_gateway_serves_ten_thousand_nodes(tmp_path):
    keys = {"N": 10_000, "R": 1, "p": 0, "L": 1, "trials": 1, "decoder": "calibrated"}
    result = run(tmp_path / "out.h5", scheme="tree", **keys)
    assert 5000 <= result.tree_delay.item() <= 5001
    assert_close(result.tree_zeta.sel(criterion="simulated"), 1, atol=1e-9)


def test_direct_needs_no_links(tmp_path):
    keys = {"topology": "random", "R": 0.1, "L": 20, "trials": 2}
    assert "not connected" in refusal("check", scheme="direct, tree", **keys)
    assert run(tmp_path / "out.h5", scheme="direct", **keys).direct_nmse.notnull().all()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"bits": 1}, "2 to 32"),
        ({"bits": 33}, "32"),
        ({"scheme": "trees"}, "tree"),
        ({"scheme": "ideal"}, "direct"),
        ({"averaging": "chebychev"}, "chebyshev"),
        ({"bit_cost": -1}, "bit_cost"),
    ],
)
def test_bad_values_are_refused(keys, words):
    assert words in refusal("check", **keys)
