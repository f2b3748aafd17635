"""One experiment gives one result, however its trials are shared out."""

import pytest
from harness import JOBS, SMALL, assert_same_bits, bits, dcsmc, run, slow

SITE = {"positions": JOBS / "site_positions.csv", "R": 20}
EVERY_SCHEME = {
    "scheme": "clustering, consensus, direct, tree",
    "decoder": "calibrated, erasure_aware, joint",
    "N": 40,
    "pilot_trials": 25,
}
OPTIONS = {
    "every decoder": {"decoder": "paper, calibrated, oracle, erasure_aware"},
    "packets": {"engine": "packets", "N": 30},
    "ring, dct": {"topology": "ring", "basis": "dct"},
    "grid, metropolis": {"topology": "grid", "R": "1, 1.5", "weights": "metropolis"},
    "random, max_degree": {"topology": "random", "R": 2.5, "weights": "max_degree"},
    "positions": SITE,
    "field": SITE | {"field": JOBS / "site_field.csv", "center": "yes", "snr_db": 20},
    "one-way link loss": {"link_loss": 0.2, "pilot_trials": 25},
    "symmetric link loss": {"link_loss": 0.2, "link_model": "symmetric", "pilot_trials": 25},
    "position error": {"position_error": 0.5, "pilot_trials": 25},
    "direct and trees": EVERY_SCHEME | {"link_loss": 0.2},
    "chebyshev": EVERY_SCHEME | {"averaging": "chebyshev"},
    "ratio": EVERY_SCHEME | {"averaging": "ratio", "link_loss": 0.2},
    "bits": EVERY_SCHEME | {"bits": 6, "bit_cost": 0.01},
    "dgemm": {"N": 401, "M": 101, "R": 40, "L": 5, "snr_db": 20},
}
# These make rank 0 send the others a site, a spectrum and a pilot run.
QUICK = ("field", "chebyshev", "one-way link loss")


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    path = tmp_path_factory.mktemp("bits") / "plain.h5"
    run(path, **SMALL | {"trials": 500})
    return path


@pytest.mark.parametrize("ranks", [1, 3, *slow(2, 7, 32)])
def test_any_number_of_ranks_gives_the_bits_of_no_mpirun(tmp_path, plain, ranks):
    result = run(tmp_path / "out.h5", ranks=ranks, **SMALL | {"trials": 500})
    assert result.attrs["ranks"] == ranks
    assert_same_bits(tmp_path / "out.h5", plain)


def test_another_seed_gives_other_bits(tmp_path, plain):
    run(tmp_path / "out.h5", seed=2, **SMALL | {"trials": 500})
    assert bits(tmp_path / "out.h5")["consensus_zeta"] != bits(plain)["consensus_zeta"]


@pytest.mark.parametrize("trials", [3, *slow(1)])
def test_more_ranks_than_trials(tmp_path, trials):
    for ranks in (None, 7):
        run(tmp_path / f"{ranks}.h5", ranks=ranks, **SMALL | {"trials": trials})
    assert_same_bits(tmp_path / "None.h5", tmp_path / "7.h5")


@pytest.mark.parametrize("option", [*QUICK, *slow(*(o for o in OPTIONS if o not in QUICK))])
def test_each_option_over_ranks_and_a_resume(tmp_path, option):
    keys = SMALL | OPTIONS[option]
    run(tmp_path / "plain.h5", **keys)
    run(tmp_path / "resumed.h5", ranks=3, **keys | {"trials": 17})
    done = dcsmc("run", "-o", tmp_path / "resumed.h5", ranks=2, **keys)
    assert "ran 23 trials" in done.stderr
    assert_same_bits(tmp_path / "resumed.h5", tmp_path / "plain.h5")


def test_precision_stops_at_one_count_on_any_ranks_and_after_a_resume(tmp_path):
    keys = SMALL | {"I": "20, 60", "trials": 100_000, "precision": 0.03}
    plain = run(tmp_path / "plain.h5", **keys)
    assert 100 < plain.attrs["trials_done"] < 100_000
    assert plain.attrs["complete"] == 1
    for scheme in ("clustering", "consensus"):
        assert (plain[f"{scheme}_zeta_stderr"] <= 0.03 * plain[f"{scheme}_zeta"]).all()
    run(tmp_path / "shared.h5", ranks=2, **keys | {"trials": 137})
    run(tmp_path / "shared.h5", ranks=3, **keys)
    assert_same_bits(tmp_path / "shared.h5", tmp_path / "plain.h5")


def test_trials_cap_a_precision_that_is_out_of_reach(tmp_path):
    done = dcsmc("run", "-o", tmp_path / "out.h5", precision=1e-6, **SMALL)
    assert "has 40 of 40 trials" in done.stderr
    assert "not reached" in done.stderr
