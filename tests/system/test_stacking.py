"""A stacking sink as a whole: its NMSE, its noise, its bits, its refusals and its memory."""

import re
import resource

import dcsmc as package
import h5py
import numpy as np
import pytest
from harness import (
    DATA,
    JOBS,
    assert_close,
    assert_same_bits,
    assert_within,
    dcsmc,
    needs_data,
    peak_bytes,
    refusal,
    run,
)
from scipy.stats import chi2, gamma, norm

STACKING = ["joint", "lmmse", "bayes", "genie", "omp"]
WITHOUT_EPSILON = ["lmmse", "bayes", "genie"]
SCHEMES = ["clustering", "consensus", "direct", "tree"]
SMALL = {"N": 40, "M": 8, "R": 4, "p": 0.2, "L": "1, 3, 12", "I": "0, 4, 30", "pilot_trials": 25}
SITE = {
    "positions": JOBS / "site_positions.csv",
    "field": JOBS / "site_field.csv",
    "R": 20,
    "center": "yes",
    "snr_db": 20,
}


def listed(values):
    return ", ".join(str(value) for value in values)


# ---- Values from a separate model ----

# The NMSE and its standard error for joint, lmmse, bayes and genie, in the paper's setting at
# p = 0.2. They come from 3,000 trials of a literal model in NumPy.
REFERENCE = {
    "ideal": ({}, [(0.501, 0.005), (0.422, 0.003), (0.126, 0.003), (0.077, 0.001)]),
    "clustering": ({}, [(0.172, 0.002), (0.188, 0.003), (0.029, 0.0013), (0.02, 0.0004)]),
    "consensus, one packet": (
        {"L": 1, "I": 10},
        [(0.549, 0.005), (0.548, 0.002), (0.214, 0.004), (0.085, 0.001)],
    ),
    "consensus, two packets": (
        {"L": 2, "I": 2},
        [(0.428, 0.006), (0.495, 0.003), (0.183, 0.005), (0.061, 0.001)],
    ),
    "consensus, one round": (
        {"L": 5, "I": 1},
        [(0.24, 0.004), (0.336, 0.003), (0.057, 0.002), (0.0291, 0.0007)],
    ),
    "consensus, two rounds": (
        {"L": 5, "I": 2},
        [(0.176, 0.002), (0.191, 0.003), (0.0289, 0.0013), (0.0206, 0.0003)],
    ),
    "consensus, 4 bits": (
        {"L": 5, "I": 2, "bits": 4},
        [(0.265, 0.003), (0.276, 0.003), (0.051, 0.002), (0.0342, 0.0006)],
    ),
    "consensus, 8 bits of packets that agree": (
        {"L": 5, "I": 300, "bits": 8},
        [(0.494, 0.004), (0.418, 0.003), (0.124, 0.002), (0.077, 0.001)],
    ),
    "direct, a fifth of the nodes": (
        {"L": 20},
        [(0.578, 0.005), (0.513, 0.003), (0.186, 0.004), (0.091, 0.001)],
    ),
    "direct, every node": (
        {"L": 100},
        [(0.143, 0.001), (0.0808, 0.0005), (0.0176, 0.0003), (0.0163, 0.0002)],
    ),
}


def assert_nmse(result, scheme, values):
    expected, error = np.transpose(values)
    ours, our_error = (
        result[f"{scheme}_{name}"].values.ravel() for name in ("nmse", "nmse_stderr")
    )
    assert_within(ours, expected, np.hypot(error, our_error))


@pytest.mark.parametrize(
    ("row", "trials"),
    [
        ("consensus, two rounds", 300),
        *(pytest.param(row, 2000, marks=pytest.mark.slow) for row in REFERENCE),
    ],
)
def test_the_nmse_is_that_of_a_separate_model(tmp_path, row, trials):
    keys, values = REFERENCE[row]
    keys = {"p": 0.2, "L": 1, "I": 0, "decoder": listed(STACKING[:4]), "trials": trials} | keys
    scheme = row.split(",")[0]
    keys["scheme"] = "direct" if scheme == "ideal" else scheme  # the ideal sink is in every run
    assert_nmse(run(tmp_path / "out.h5", **keys), scheme, values)


@needs_data
def test_molene_has_the_nmse_of_a_separate_model(tmp_path):
    files = {"positions": DATA / "molene_positions.csv", "field": DATA / "molene_temperature.csv"}
    keys = SITE | files | {"M": 8, "R": 75, "p": 0.2, "L": 4, "I": 1, "trials": 1500}
    result = run(tmp_path / "out.h5", decoder="joint, lmmse", **keys)
    # That model's lmmse has another shrinkage, for which it gets an error of 5%.
    assert_nmse(result, "ideal", [(0.55, 0.01), (0.13, 0.0065)])
    assert_nmse(result, "consensus", [(0.222, 0.006), (0.076, 0.0038)])


# ---- The noise ----


def noise_levels(**keys):
    """For each cell, ‖y − Vx‖² over the rows' variance in each trial, and the rows."""
    cells = {}
    for problem in package.problems(**keys):
        misfit = problem.y - problem.matrix @ problem.x
        trials = cells.setdefault(tuple(problem.cell.values()), [])
        trials.append((misfit @ misfit / problem.noise_variance, len(misfit)))
    return {cell: np.transpose(trials) for cell, trials in cells.items()}


@pytest.mark.parametrize("snr_db", [0, 60])
def test_exact_packets_leave_noise_of_the_stated_variance(snr_db):
    keys = SMALL | {"I": "0, 4, 100, 1000", "snr_db": snr_db, "trials": 60}
    for squares, rows in noise_levels(**keys).values():
        assert_within(squares.sum(), rows.sum(), np.sqrt(2 * rows.sum()))


@pytest.mark.parametrize(
    "keys",
    [
        {"link_loss": 0.2},
        {"link_loss": 0.5, "link_model": "symmetric"},
        {"position_error": 0.5},
    ],
    ids=str,
)
def test_further_noise_is_sized_within_a_factor_of_two(keys):
    """At 40 dB it is nearly all of the noise. It is neither Gaussian nor quite white."""
    keys = SMALL | {"I": "1, 4, 30", "snr_db": 40, "trials": 100, "pilot_trials": 100} | keys
    for cell, (squares, rows) in noise_levels(**keys).items():
        assert 0.5 < squares.sum() / rows.sum() < 2, cell


def test_a_link_loss_too_rare_for_the_pilot_to_meet_is_sized_all_the_same():
    """Further noise is linear in a small loss, and at 120 dB it is all that scales the rows."""
    keys = SMALL | {"L": 3, "I": 3, "snr_db": 120, "trials": 1}

    def weight(link_loss):
        *_, problem = package.problems(link_loss=link_loss, **keys)
        assert problem.cell["scheme"] == "consensus"
        return np.linalg.norm(problem.matrix, 2) ** 2

    assert_close(weight(1e-6) / weight(1e-4), 100, rtol=0.01)


def test_epsilon_is_the_quantile_of_chi_square():
    for problem in package.problems(**SMALL | {"lambda": 1.5, "trials": 1}):
        quantile = chi2.ppf(norm.cdf(1.5), len(problem.y))
        assert_close(problem.epsilon**2, problem.noise_variance * quantile, rtol=1e-9)


def test_under_link_loss_epsilon_goes_by_the_noise_that_y_shows():
    """The posterior of docs/decoders.md, on a fine grid. A ring gives every node 8 neighbours."""
    keys = SMALL | {"topology": "ring", "scheme": "consensus", "p": 0, "L": 2, "I": 3, "trials": 20}
    variance = 3 / (2 * 8 * 3 * 0.1) + 1 / 3
    scales = np.geomspace(1e-12, 1e3, 5000)
    prior = scales * gamma.pdf(scales, 1 / variance, scale=variance)
    problems = package.problems(link_loss=0.1, snr_db=20, **keys)
    for problem in [each for each in problems if each.cell["scheme"] == "consensus"]:
        passed = np.sum(problem.matrix**2, axis=1)
        signal = passed * np.mean(problem.x**2)
        steady, failed = problem.noise_variance * np.array([passed, 1 - passed])
        deviations = np.sqrt(signal + steady + np.outer(scales, failed))
        posterior = prior * norm.pdf(problem.y, scale=deviations).prod(axis=1)
        scale = np.exp(np.average(np.log(scales), weights=posterior))
        margin = chi2.ppf(norm.cdf(2), len(problem.y)) / len(problem.y)
        signal, steady, failed = signal.sum(), steady.sum(), scale * failed.sum()
        share = (steady + failed) / (signal + steady + failed)
        expected = margin * steady + (1 + (margin - 1) * share) * failed
        assert_close(problem.epsilon**2, expected, rtol=1e-3)


def test_epsilon_covers_what_is_too_much_for_the_field():
    """A rare failure can make y many times as long as x."""
    keys = SMALL | {"scheme": "consensus", "L": 5, "I": 30, "trials": 2000}
    shares = np.array(
        [
            (np.linalg.norm(problem.y) - np.linalg.norm(problem.x)) / problem.epsilon
            for problem in package.problems(link_loss=0.001, snr_db=-10, **keys)
            if problem.cell["scheme"] == "consensus"
        ]
    )
    assert_close(shares.max(), 1, rtol=1e-9)


def test_a_lone_packet_is_exact_if_its_sender_has_missed_nothing():
    """On a ring, the sender has 8 neighbours to hear."""
    keys = SMALL | {"topology": "ring", "scheme": "consensus", "L": 1, "I": 1, "trials": 400}
    exact = [
        np.linalg.norm(problem.y - problem.matrix @ problem.x) < 1e-4 * np.linalg.norm(problem.y)
        for problem in package.problems(link_loss=0.05, snr_db=140, **keys)
        if problem.cell["scheme"] == "consensus"
    ]
    chance = 0.95**8
    assert_within(np.mean(exact), chance, np.sqrt(chance * (1 - chance) / 400))


def test_bayes_under_link_loss_is_no_worse_than_in_a_separate_model(tmp_path):
    """That has 0.12 from 150 trials, and 300 if it leaves the further noise out."""
    keys = {"link_loss": 0.2, "p": 0.2, "L": 5, "I": 2, "trials": 300, "pilot_trials": 100}
    result = run(tmp_path / "out.h5", decoder="bayes", **keys)
    error = result.consensus_nmse_stderr.item() * np.sqrt(1 + 300 / 150)
    assert result.consensus_nmse.item() <= 0.12 + 4.5 * error < 0.2


# ---- The order of the decoders, far from the paper's setting ----


def assert_no_worse(result, scheme, decoder, others):
    """Beyond 4.5 standard errors."""
    nmse, error = result[f"{scheme}_nmse"], result[f"{scheme}_nmse_stderr"]
    ours, our_error = (array.sel(decoder=decoder, drop=True) for array in (nmse, error))
    lead = (ours - nmse.sel(decoder=others)) / np.hypot(our_error, error.sel(decoder=others))
    assert (lead <= 4.5).all(), lead.to_series().nlargest(3)


def assert_sound(path, **keys):
    decoders = ["erasure_aware", *STACKING]
    result = run(path, decoder=listed(decoders), scheme=listed(SCHEMES), **keys)
    for scheme in ["ideal", *SCHEMES]:
        for name in ("nmse", "nmse_stderr", "outage", "epsilon", "coverage"):
            values = result[f"{scheme}_{name}"]
            lacking = values.decoder.isin(
                WITHOUT_EPSILON if name in ("epsilon", "coverage") else []
            )
            assert (np.isfinite(values) != lacking).all(), f"{scheme}_{name}"
        assert not result[f"{scheme}_unconverged"].any()
        assert_no_worse(result, scheme, "genie", decoders)
        assert_no_worse(result, scheme, "joint", ["erasure_aware"])
        # A blow-up widens its own error bar, so it needs a bound of its own. The estimate 0 has 1.
        assert (result[f"{scheme}_nmse"].sel(decoder=WITHOUT_EPSILON) < 1.1).all()
        assert (result[f"{scheme}_nmse"].sel(decoder="joint") < 2).all()
    assert "NaN for lmmse, bayes and genie, which have no ε" in result.attrs["note"]


@pytest.mark.slow
@pytest.mark.parametrize("link_loss", [0, 0.02, 0.2, 0.5])
@pytest.mark.parametrize("snr_db", [-10, 10, 40, 80])
def test_the_decoders_keep_their_order_over_snr_link_loss_and_rounds(tmp_path, snr_db, link_loss):
    keys = SMALL | {"I": "0, 1, 4, 30, 1000", "trials": 60}
    assert_sound(tmp_path / "out.h5", snr_db=snr_db, link_loss=link_loss, **keys)


@pytest.mark.slow
@pytest.mark.parametrize("link_loss", [0.001, 0.005, 0.02, 0.05, 0.1, 0.2])
@pytest.mark.parametrize("snr_db", [-10, 40, 80])
@pytest.mark.parametrize("size", [SMALL, {}], ids=["N = 40", "N = 100"])
def test_joint_keeps_up_where_a_few_failures_carry_the_noise(tmp_path, size, snr_db, link_loss):
    """With few packets and rounds, erasure_aware knows as much. Small gaps take many trials."""
    keys = size | {"scheme": "consensus", "p": 0.2, "L": "1, 3", "I": "1, 2, 4"}
    keys |= {"snr_db": snr_db, "link_loss": link_loss, "trials": 3000 if size else 1500}
    result = run(tmp_path / "out.h5", decoder="erasure_aware, joint", **keys)
    assert_no_worse(result, "consensus", "joint", ["erasure_aware"])


@pytest.mark.slow
@pytest.mark.parametrize("link_loss", [0.001, 0.005])
def test_the_pilot_run_knows_the_noise_of_the_weakest_components(tmp_path, link_loss):
    """Some count only below the loss of 1% that it measures at, and whitening magnifies them."""
    keys = SMALL | {"L": 12, "I": "30, 50, 70, 100", "trials": 300, "pilot_trials": 100}
    assert_sound(tmp_path / "out.h5", snr_db=40, link_loss=link_loss, **keys)


@pytest.mark.slow
def test_omp_does_not_fit_the_noise_of_a_rare_failure(tmp_path):
    """It would with the ε of joint, and its NMSE would then be in the thousands."""
    keys = {"scheme": "consensus", "p": 0.2, "L": "1, 2", "I": "1, 2", "trials": 3000}
    result = run(tmp_path / "out.h5", decoder="omp", snr_db=80, link_loss=0.001, **keys)
    assert (result.consensus_nmse < 2).all()


@pytest.mark.slow
@pytest.mark.parametrize(("snr_db", "link_loss"), [(-10, 0.2), (80, 0), (80, 0.5)])
@pytest.mark.parametrize(
    "keys", [{"bits": 2}, {"bits": 12}, {"averaging": "chebyshev"}, {"averaging": "ratio"}], ids=str
)
def test_they_keep_it_with_bits_and_every_averaging(tmp_path, snr_db, link_loss, keys):
    keys = SMALL | {"L": "1, 12", "I": "0, 2, 30, 1000", "trials": 40} | keys
    assert_sound(tmp_path / "out.h5", snr_db=snr_db, link_loss=link_loss, **keys)


@pytest.mark.parametrize(
    "keys",
    [
        {"snr_db": 80, "link_loss": 0.3},
        {"snr_db": 80, "position_error": 0.3, "bits": 8},
        {"snr_db": 20, "topology": "grid", "N": 36, "R": 1.5, "L": 36, "engine": "packets"},
    ],
    ids=["link loss", "position error", "every node of a grid"],
)
def test_the_decoders_keep_their_order_in_hard_cases(tmp_path, keys):
    assert_sound(tmp_path / "out.h5", **SMALL | {"trials": 40} | keys)


@pytest.mark.parametrize("snr_db", [10, 80])
def test_bayes_stays_near_genie_where_supports_are_too_many_to_sum(tmp_path, snr_db):
    keys = {"N": 200, "K": 16, "bandwidth": 60, "M": 30, "R": 20, "p": 0, "L": 4, "I": 5}
    keys |= {"scheme": "consensus", "snr_db": snr_db, "trials": 20}
    result = run(tmp_path / "out.h5", decoder="joint, lmmse, bayes, genie", **keys)
    joint, lmmse, bayes, genie = result.consensus_nmse.values.ravel()
    assert bayes < 2 * genie < min(joint, lmmse)


def test_both_engines_give_one_nmse(tmp_path):
    keys = SMALL | {"decoder": listed(STACKING), "I": "2, 6", "link_loss": 0.1, "trials": 10}
    short, literal = (run(tmp_path / f"{e}.h5", engine=e, **keys) for e in ("algebraic", "packets"))
    for scheme in ("clustering", "consensus"):
        assert_close(short[f"{scheme}_nmse"], literal[f"{scheme}_nmse"], rtol=1e-5)


# ---- The same bits ----

EVERY_DECODER = {"decoder": listed(["paper", "calibrated", "oracle", "erasure_aware", *STACKING])}
RUNS = {
    "further noise": SMALL | EVERY_DECODER | {"link_loss": 0.2, "position_error": 0.2},
    "every scheme": SMALL
    | EVERY_DECODER
    | {"scheme": listed(SCHEMES), "bits": 6, "link_loss": 1e-3},
    "exact packets, many supports": SMALL
    | EVERY_DECODER
    | {"basis": "dct", "K": 8, "bandwidth": 39},
    "a measured field": SITE | {"decoder": "joint, lmmse, omp", "p": 0.2, "L": "1, 5", "I": "0, 9"},
}


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[] if n == "further noise" else pytest.mark.slow) for n in RUNS]
)
def test_ranks_resumes_and_merges_give_the_same_bits(tmp_path, name):
    keys = RUNS[name] | {"trials": 12}
    plain, resumed, merged = (tmp_path / f"{way}.h5" for way in ("plain", "resumed", "merged"))
    dcsmc("run", "-o", plain, **keys)
    dcsmc("run", "-o", resumed, ranks=3, **keys | {"trials": 5})
    assert "ran 7 trials" in dcsmc("run", "-o", resumed, ranks=2, **keys).stderr
    assert_same_bits(resumed, plain)
    for k in range(2):
        dcsmc("run", "--shard", f"{k}/2", "-o", tmp_path / f"{k}.h5", **keys)
    dcsmc("merge", tmp_path / "1.h5", tmp_path / "0.h5", "-o", merged)
    assert_same_bits(merged, plain)


def test_a_decoder_does_not_depend_on_the_others_in_its_run(tmp_path):
    keys = SMALL | {"link_loss": 0.2, "trials": 5}
    dcsmc("run", "-o", tmp_path / "all.h5", decoder=listed(STACKING), **keys)
    for index, decoder in enumerate(STACKING):
        dcsmc("run", "-o", tmp_path / f"{decoder}.h5", decoder=decoder, **keys)
        with h5py.File(tmp_path / "all.h5") as shared, h5py.File(tmp_path / f"{decoder}.h5") as own:
            assert_close(own["consensus_nmse"][0], shared["consensus_nmse"][index])


# ---- Bad input, and help ----


@pytest.mark.parametrize("decoder", ["bayes", "genie"])
def test_a_measured_field_has_no_support_to_know(tmp_path, decoder):
    for words in (["check"], ["run", "-o", tmp_path / "out.h5"]):
        message = refusal(*words, decoder=f"joint, {decoder}", **SITE)
        assert f"{decoder} needs a synthetic signal" in message
        assert "use lmmse" in message
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("gaps", [0, 2])
def test_lmmse_refuses_too_few_snapshots(tmp_path, gaps):
    field = np.random.default_rng(1).standard_normal((3 + gaps, 30))
    field[:gaps] = np.nan
    np.savetxt(tmp_path / "field.csv", field, delimiter=",")
    keys = {"decoder": "lmmse", "field": tmp_path / "field.csv"}
    done = dcsmc("run", "-o", tmp_path / "out.h5", status=2, **keys)
    assert "at least 4, and the field has 3; add snapshots, or use joint" in done.stderr


def test_help_says_when_to_pick_each_decoder():
    entry = re.search(r"^decoder\n((?: .*\n)+)", dcsmc("help", "keys").stdout, re.MULTILINE)[1]
    advice = dict(re.findall(r"^ {6}(\w+)\n {8}(.+)", entry, re.MULTILINE))
    assert listed(advice) == EVERY_DECODER["decoder"]
    assert "measured field" in advice["lmmse"]
    assert "yardstick" in advice["genie"]


# ---- Memory ----

LARGE = {"N": 2000, "M": 100, "R": 200, "p": 0.2, "L": 5, "I": 2, "snr_db": 20, "trials": 2}


def foretold_bytes(**keys):
    figure, unit = re.search(r"([\d.]+) (.)B on rank 0", dcsmc("check", **keys).stdout).groups()
    return float(figure) * {"k": 1e3, "M": 1e6, "G": 1e9}[unit]


@pytest.fixture(scope="module")
def libraries(tmp_path_factory):
    """The memory of a run that needs next to none."""
    path = tmp_path_factory.mktemp("memory") / "out.h5"
    return peak_bytes("run", "-o", path, decoder="joint", trials=2, **SMALL)


@pytest.mark.slow
@pytest.mark.parametrize("decoder", STACKING)
def test_2000_nodes_fit_in_1_gb_and_in_what_check_says(tmp_path, libraries, decoder):
    keys = LARGE | {"decoder": decoder}
    peak = peak_bytes("run", "-o", tmp_path / "out.h5", **keys)
    assert peak < 1e9
    assert peak - libraries < foretold_bytes(**keys) + 20e6  # for BLAS's buffers
    with h5py.File(tmp_path / "out.h5") as file:
        assert file["consensus_nmse"][...].item() < 0.5  # the estimate 0 has 1


def test_few_rows_need_no_matrix_of_n_by_n(tmp_path):
    keys = LARGE | {"N": 8000, "M": 10, "topology": "ring", "R": 1000, "bandwidth": 20}
    keys |= {"bits": 8, "pilot_trials": 2}
    peak = peak_bytes("run", "-o", tmp_path / "out.h5", decoder=listed(STACKING), **keys)
    assert peak < 8000**2 * 8 / 4


def test_the_memory_limit_counts_the_stack(tmp_path):
    def cap_memory():
        resource.setrlimit(resource.RLIMIT_DATA, (400 << 20, 400 << 20))

    keys = LARGE | {"N": 4000, "R": 20, "L": 40, "trials": 1, "preexec_fn": cap_memory}
    dcsmc("run", "-o", tmp_path / "sum.h5", decoder="paper", **keys)
    message = refusal("run", "-o", tmp_path / "stack.h5", decoder="genie", **keys)
    assert "of memory, and ulimit -d allows a process 419 MB" in message
