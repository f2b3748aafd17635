"""Each decoder of a stacking sink, beside a literal implementation on the same observations."""

import itertools
from collections import defaultdict
from types import SimpleNamespace

import dcsmc
import h5py
import numpy as np
import pytest
from harness import assert_close
from harness import dcsmc as program
from numpy.linalg import norm
from scipy.special import ndtr, softmax
from scipy.stats import chi2
from sklearn.covariance import OAS
from sklearn.linear_model import orthogonal_mp

GRID = {"N": 40, "M": 8, "R": 4, "p": 0.3, "L": "1, 3, 12", "I": "2, 4, 300", "trials": 5}


def built_in(folder, variable="nmse", **keys):
    """A variable of a run, by scheme. Its first axis is the decoder."""
    program("run", "-o", folder / "out.h5", **keys)
    with h5py.File(folder / "out.h5") as file:
        names = [name for name in file if name.endswith(f"_{variable}")]
        return {name.split("_")[0]: file[name][...] for name in names if name.count("_") == 1}


def literal(decode, **keys):
    """The NMSE of a function on the same trials, by scheme, with the cells in the same order."""
    errors = defaultdict(lambda: defaultdict(list))
    for problem in dcsmc.problems(**keys):
        scheme, *cell = problem.cell.values()
        error = norm(decode(problem) - problem.x) ** 2 / norm(problem.x) ** 2
        errors[scheme][tuple(cell)].append(error)
    return {
        scheme: np.array([np.mean(cells[cell]) for cell in sorted(cells)])
        for scheme, cells in errors.items()
    }


def assert_same_errors(folder, decoders, rtol=1e-7, **keys):
    """`decoders` maps names to their literal forms, in the order in which results list them."""
    ours = built_in(folder, decoder=", ".join(decoders), **keys)
    for index, decode in enumerate(decoders.values()):
        theirs = literal(decode, **keys)
        assert "consensus" in theirs
        for scheme, errors in theirs.items():
            assert_close(ours[scheme][index].ravel(), errors, rtol=rtol)


# ---- joint ----


def certified_minimiser(problem):
    """The answer of `solve`, once NumPy has checked its certificate."""
    v, y, epsilon = problem.matrix, problem.y, problem.epsilon
    dft = problem.basis_name == "dft"
    answer = dcsmc.solve(v, y, epsilon, "dft" if dft else problem.basis, tolerance=1e-10)

    def moduli(x):
        return abs(np.fft.fft(x, norm="ortho") if dft else x @ problem.basis)

    bound = (y @ answer.dual - epsilon * norm(answer.dual)) / max(1, *moduli(answer.dual @ v))
    assert moduli(answer.x).sum() - bound <= 1e-9 * moduli(answer.x).sum()
    assert norm(v @ answer.x - y) <= epsilon * (1 + 1e-9)
    return answer.x


@pytest.mark.parametrize(
    "keys",
    [
        {"method": "admm"},
        {"basis": "dct", "snr_db": 30, "link_loss": 0.2, "pilot_trials": 10, "I": "2, 4"},
        {"topology": "random", "R": 2.5, "snr_db": 20},
    ],
    ids=["dft by ADMM", "dct under link loss", "graph"],
)
def test_joint_is_the_certified_minimiser(tmp_path, keys):
    keys = GRID | {"tolerance": 1e-10} | keys
    # A gap leaves the minimiser open by up to its root.
    assert_same_errors(tmp_path, {"joint": certified_minimiser}, rtol=1e-4, **keys)
    with h5py.File(tmp_path / "out.h5") as file:
        assert not file["consensus_unconverged"][...].any()
        assert file.attrs["solves_admm" if "method" in keys else "solves_newton"] > 0


def test_joint_counts_the_solves_that_have_no_certificate(tmp_path):
    keys = GRID | {"decoder": "joint", "snr_db": 20, "method": "admm", "max_iterations": 1}
    unconverged = built_in(tmp_path, "unconverged", **keys)
    assert unconverged["ideal"].item() == GRID["trials"]


# ---- omp ----


def pursuit_by_scikit_learn(problem):
    dictionary = problem.matrix @ problem.basis
    norms = np.linalg.norm(dictionary, axis=0)
    theta = orthogonal_mp(dictionary / norms, problem.y, tol=problem.epsilon**2)
    return problem.basis @ (theta / norms)


@pytest.mark.parametrize(
    "keys",
    [
        {"basis": "dct"},
        {"basis": "dct", "snr_db": -5},  # where y is often within ε from the start
        {"basis": "dct", "snr_db": 40, "K": 6},
        {"basis": "dct", "N": 150, "M": 30, "R": 20, "snr_db": 20},
        {"topology": "random", "R": 2.5, "snr_db": 20},
    ],
    ids=["dct", "-5 dB", "40 dB", "N = 150", "graph"],
)
def test_omp_is_scikit_learns_where_groups_are_single_columns(tmp_path, keys):
    assert_same_errors(tmp_path, {"omp": pursuit_by_scikit_learn}, **GRID | keys)


def pursuit_of_pairs(problem):
    dictionary, n = problem.matrix @ problem.basis, len(problem.x)
    groups = [[0]] + [list(range(j, min(j + 2, n))) for j in range(1, n, 2)]

    def fit(columns, values):
        theta = np.linalg.lstsq(dictionary[:, columns], values, rcond=None)[0]
        return theta, values - dictionary[:, columns] @ theta

    taken, residual = [], problem.y
    while not taken or np.linalg.norm(residual) > problem.epsilon:
        taken += min(groups, key=lambda group: np.linalg.norm(fit(group, residual)[1]))
        theta, residual = fit(taken, problem.y)
    return problem.basis[:, taken] @ theta


@pytest.mark.parametrize(("n", "k"), [(40, 4), (41, 5)])
def test_omp_takes_a_frequencys_cosine_and_sine_together(tmp_path, n, k):
    keys = GRID | {"N": n, "K": k, "M": 14, "I": "2, 300", "snr_db": 15, "trials": 3}
    assert_same_errors(tmp_path, {"omp": pursuit_of_pairs}, **keys)


def test_omp_explains_one_reading_by_the_column_that_is_largest_there(tmp_path):
    """Every column fits it. Left to rounding, the pick could be one that is all but 0 there."""
    keys = GRID | {"basis": "dct", "N": 41, "L": 1, "I": 0, "trials": 50}

    def by_largest(problem):
        if len(problem.y) > 1:
            return np.zeros_like(problem.x)
        (row,) = problem.matrix @ problem.basis
        return problem.basis[:, np.argmax(abs(row))] * problem.y[0] / row[np.argmax(abs(row))]

    theirs = literal(by_largest, **keys)["consensus"].item()
    assert 1 < theirs < 3
    assert_close(built_in(tmp_path, decoder="omp", **keys)["consensus"].item(), theirs, rtol=0.05)


# ---- The signal model ----

ENERGY = 3
SIGNALS = {
    "dft": {"K": 4, "bandwidth": 6},
    "dft, one pair": {"K": 2, "bandwidth": 19},
    "dft, two pairs in a wide band": {"K": 5, "bandwidth": 12},
    "dft, odd K": {"K": 7, "bandwidth": 6},
    "dft, K = 1": {"K": 1, "bandwidth": 3},
    "dft, a full band": {"K": 6, "bandwidth": 3},
    "dct": {"basis": "dct", "K": 3, "bandwidth": 6},
    "dct, K = 1": {"basis": "dct", "K": 1, "bandwidth": 39},
    "graph": {"topology": "random", "R": 2.5, "basis": "graph", "K": 4, "bandwidth": 6},
    "long": {"N": 150, "R": 15, "K": 4, "bandwidth": 5},
    "high SNR": {"K": 4, "bandwidth": 6, "snr_db": 50},
    "low SNR": {"K": 4, "bandwidth": 6, "snr_db": -10},
}


def supports(K, bandwidth, basis="dft", **_):
    """All that a signal may have, as docs/experiment.md defines them."""
    if basis != "dft":
        return [list(chosen) for chosen in itertools.combinations(range(bandwidth + 1), K)]
    return [
        [0] * (K % 2) + [column for f in chosen for column in (2 * f - 1, 2 * f)]
        for chosen in itertools.combinations(range(1, bandwidth + 1), K // 2)
    ]


def posterior(problem, covariance, mean=0):
    """The mean of a Gaussian x, and the logarithm of the density of y but for a constant."""
    v = problem.matrix
    innovation = problem.y - v @ (mean + np.zeros_like(problem.x))
    of_y = v @ covariance @ v.T + problem.noise_variance * np.eye(len(v))
    weighed = np.linalg.solve(of_y, innovation)
    log_density = -(innovation @ weighed + np.linalg.slogdet(of_y)[1]) / 2
    return mean + covariance @ v.T @ weighed, log_density


def covariance_on(problem, support):
    columns = problem.basis[:, support]
    return ENERGY / len(support) * columns @ columns.T


def posterior_means(keys):
    every_support = supports(**keys)

    def lmmse(problem):
        covariance = np.mean([covariance_on(problem, s) for s in every_support], axis=0)
        return posterior(problem, covariance)[0]

    def bayes(problem):
        parts = [posterior(problem, covariance_on(problem, s)) for s in every_support]
        means, log_densities = zip(*parts, strict=True)
        return softmax(log_densities) @ np.array(means)

    def genie(problem):
        support = np.argsort(-abs(problem.x @ problem.basis))[: keys["K"]]
        return posterior(problem, covariance_on(problem, support))[0]

    return {"lmmse": lmmse, "bayes": bayes, "genie": genie}


@pytest.mark.parametrize("signal", SIGNALS)
def test_lmmse_bayes_and_genie_are_their_posterior_means(tmp_path, signal):
    keys = GRID | {"I": "0, 4", "trials": 2} | SIGNALS[signal]
    assert_same_errors(tmp_path, posterior_means(keys), rtol=1e-6, **keys)


# ---- From the packets, by an SVD ----


def whiten_by_svd(a, gains, values, variances, noise_variance):
    """V and y, from the packets that arrived. A raw packet has one value, and then NaN."""
    raw = np.isnan(values).any()
    blocks = gains[:, None, :] if raw else a * gains[:, None, :]
    scale = 1 / np.sqrt(variances) if variances.any() else np.ones(len(gains))
    stacked = np.concatenate(blocks * scale[:, None, None])
    u, s, wt = np.linalg.svd(stacked, full_matrices=False)
    y = u.T @ (values[:, : blocks.shape[1]] * scale[:, None]).ravel()
    if variances.any():
        keep = (s == s[0]) | (s**2 * (ENERGY / a.shape[1] + noise_variance) >= 1)
        shrink = s[keep] / np.sqrt(s[keep] ** 2 + 1 / noise_variance)
    else:
        assert not ((s > 1e-7 * s[0]) & (s < 1e-4 * s[0])).any(), "the rank is open"
        keep = s > 1e-5 * s[0]
        shrink = np.ones(keep.sum())
    return shrink[:, None] * wt[keep], shrink * y[keep] / s[keep]


def problem_by_svd(file, trial, scheme):
    arrived, noise_variance = file["arrived"][trial, scheme], file.attrs["noise_variance"]
    packets = (file[f"packet_{n}"][trial, scheme, :arrived] for n in ("gain", "values", "variance"))
    matrix, y = whiten_by_svd(file["A"][trial], *packets, noise_variance)
    return SimpleNamespace(
        matrix=matrix,
        y=y,
        noise_variance=noise_variance,
        epsilon=np.sqrt(noise_variance * chi2.ppf(ndtr(2), len(y))),
        basis=file["basis"][...],
        basis_name="matrix",
        x=file["x"][trial],
    )


PACKETS = {
    "fewer rows than nodes": {"L": 3, "I": 3},
    "packets of few nodes": {"L": 8, "I": 1, "R": 2},
    "no rounds": {"L": 25, "I": 0},
    "every node": {"L": 40, "I": 3},
    "packets that agree": {"L": 20, "I": 2000},
    "bits": {"L": 3, "I": 2, "bits": 4},
    "bits, more rows than nodes": {"L": 12, "I": 2, "bits": 6},
    "chebyshev on a ring": {"L": 3, "I": 3, "averaging": "chebyshev", "topology": "ring"},
    "ratio on a graph": {"L": 3, "I": 2, "averaging": "ratio", "topology": "random", "R": 2.5},
    "packet by packet": {"L": 3, "I": 3, "engine": "packets"},
}


@pytest.mark.parametrize("case", PACKETS)
def test_an_svd_of_the_exported_packets_gives_the_same_estimates(tmp_path, case):
    keys = {"N": 40, "M": 8, "R": 4, "p": 0.2, "K": 2, "bandwidth": 5, "snr_db": 15}
    keys |= {"basis": "graph" if "graph" in case else "dct", "tolerance": 1e-10} | PACKETS[case]
    decoders = {
        "joint": certified_minimiser,
        **posterior_means(keys),
        "omp": pursuit_by_scikit_learn,
    }
    keys |= {"decoder": ", ".join(decoders), "scheme": "clustering, consensus, direct, tree"}
    program("trial", "--index", "0:2", "-o", tmp_path / "out.h5", **keys)
    with h5py.File(tmp_path / "out.h5") as file:
        assert file["arrived"].shape == (3, 5)
        assert not file["status"][...].any()
        for trial, scheme in np.ndindex(3, 5):
            problem = problem_by_svd(file, trial, scheme)
            rows = file["stacked_rows"][trial, scheme]
            v, y = (file[f"stacked_{n}"][trial, scheme, :rows] for n in ("matrix", "y"))
            assert rows == len(problem.y)
            assert_close(v.T @ v, problem.matrix.T @ problem.matrix, atol=1e-7)
            assert_close(v.T @ y, problem.matrix.T @ problem.y, atol=1e-7)
            for name, ours in zip(decoders, file["reconstruction"][trial, scheme], strict=True):
                if name != "omp" or rows > 3:  # on so few rows, columns tie or vanish
                    assert_close(ours, decoders[name](problem), atol=1e-5)


# ---- lmmse on a measured field ----


def field_keys(folder, snapshots):
    path = folder / "field.csv"
    np.savetxt(path, snapshots, delimiter=",")
    return {"field": path, "M": 5, "R": 3, "p": 0.3, "L": "1, 6", "I": "0, 2", "snr_db": 20}


@pytest.mark.parametrize("count", [4, 25, 41, 150], ids="{} snapshots".format)
def test_lmmse_learns_from_the_other_half_with_scikit_learns_shrinkage(tmp_path, count):
    rng = np.random.default_rng(1)
    field = 2 + np.cumsum(rng.standard_normal((count, 20)), axis=1)
    halves = [OAS().fit(half) for half in (field[: count // 2], field[count // 2 :])]

    def linear(problem):
        (snapshot,) = np.flatnonzero(np.isclose(field, problem.x, rtol=1e-12).all(axis=1))
        other = halves[int(snapshot < count // 2)]
        return posterior(problem, other.covariance_, other.location_)[0]

    assert_same_errors(tmp_path, {"lmmse": linear}, trials=30, **field_keys(tmp_path, field))


def test_lmmse_gains_nothing_from_snapshots_that_say_nothing_of_each_other(tmp_path):
    """Five rows of 200 hold 2.5% of white noise. Had it seen the four snapshots, it would know
    their span, and five rows would give it all of each."""
    field = np.random.default_rng(1).standard_normal((4, 200))
    result = built_in(tmp_path, decoder="lmmse", trials=50, **field_keys(tmp_path, field))
    assert result["ideal"].item() > 0.95


@pytest.mark.parametrize("count", [6, 60])
def test_lmmse_gives_a_field_that_never_changes_as_it_is(tmp_path, count):
    field = np.tile(np.arange(1.0, 21), (count, 1))
    result = built_in(tmp_path, decoder="lmmse", trials=5, **field_keys(tmp_path, field))
    assert_close(result["consensus"], 0, atol=1e-25)
