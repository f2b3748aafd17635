"""`dcsmc plan` over every scheme, decoder and design key, against a search of the result."""

import json

import pandas as pd
import pytest
from harness import assert_close, dcsmc, load, refusal, run

SCHEMES = ["clustering", "consensus", "direct", "tree"]
STUDY = {
    "N": 30,
    "K": 2,
    "scheme": ", ".join(SCHEMES),
    "decoder": "calibrated, lmmse, genie",
    "bit_cost": 0.01,
    "p": 0.1,
    "L": "1, 3, 12",
    "I": "1, 4, 16",
    "R": "2, 5",
}
SITE = ("--p", 0.1, "--at", "snr_db=10")


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("designs") / "result.h5"
    run(path, M="3, 6", snr_db="0, 10", trials=500, **STUDY)
    return path


@pytest.fixture(scope="module")
def designs(path):
    """One row for each deployment that a real sink can have, with the top of its NMSE's band."""
    site = load(path).sel(p=0.1, snr_db=10).drop_sel(decoder="genie")
    names = ["nmse_overall", "nmse_overall_stderr", "cost", "delay"]
    tables = [
        site[[f"{scheme}_{name}" for name in names]]
        .rename({f"{scheme}_{name}": name for name in names})
        .to_dataframe()
        .reset_index()
        .assign(scheme=scheme)
        for scheme in SCHEMES
    ]
    table = pd.concat(tables, ignore_index=True)
    return table.assign(top=table.nmse_overall + 1.959964 * table.nmse_overall_stderr)


def plan(path, *words):
    return json.loads(dcsmc("plan", path, "--json", *words).stdout)


def front_of(table):
    points = set(zip(table.cost, table.delay, strict=True))
    beaten = {a for a in points for b in points if b != a and b[0] <= a[0] and b[1] <= a[1]}
    return sorted(points - beaten)


def assert_is_front(options, table):
    assert_close([(option["cost"], option["delay"]) for option in options], front_of(table))


@pytest.mark.parametrize("target", [0.15, 0.3, 0.5])
def test_the_options_are_the_front_of_all_designs(path, designs, target):
    options = plan(path, *SITE, "--max-nmse", target)["options"]
    assert_is_front(options, designs[designs.top <= target])
    for option in options:
        own = designs
        for key in ("scheme", "decoder", "M", "R", "L", "I"):
            own = own[own[key].isna() | (own[key] == option[key])]
        assert own.nmse_overall.tolist() == [option["nmse_overall"]]


def test_the_ranking_has_the_best_of_each_scheme_and_decoder(path, designs):
    ranking = plan(path, *SITE, "--max-nmse", 0.3, "--max-delay", 50)["ranking"]
    groups = designs[designs.delay <= 50].groupby(["scheme", "decoder"])
    assert sorted((row["scheme"], row["decoder"]) for row in ranking) == list(groups.groups)
    for row in ranking:
        own = groups.get_group((row["scheme"], row["decoder"]))
        if (own.top <= 0.3).any():
            assert (row["cost"], row["delay"]) == front_of(own[own.top <= 0.3])[0]
        else:
            assert (row["meets_target"], row["value"]) == (False, own.nmse_overall.min())
    order = [(0, row["cost"]) if row["meets_target"] else (1, row["value"]) for row in ranking]
    assert order == sorted(order)
    assert {row["meets_target"] for row in ranking} == {True, False}


@pytest.mark.parametrize("target", [(), ("--max-nmse", 0.3), ("--max-nmse", 1e-4)])
def test_a_yardstick_is_nowhere_and_each_decoder_says_what_it_must_know(path, target):
    text = dcsmc("plan", path, *SITE, *target).stdout
    assert "genie" not in text + json.dumps(plan(path, *SITE, *target))
    assert "The decoder lmmse must know" in text
    assert "mean and covariance" in text


@pytest.mark.parametrize(("key", "value"), [("M", 6), ("R", 5), ("L", 12)])
def test_at_holds_a_choice_fixed(path, designs, key, value):
    options = plan(path, *SITE, "--max-nmse", 0.5, "--at", f"{key}={value}")["options"]
    kept = designs[designs[key].isna() | (designs[key] == value)]
    assert_is_front(options, kept[kept.top <= 0.5])
    assert options != plan(path, *SITE, "--max-nmse", 0.5)["options"]


def test_what_the_site_decides_must_be_given(path):
    assert "as in --at snr_db=0" in refusal("plan", path, "--p", 0.1)
    assert "it has 0, 10" in refusal("plan", path, "--p", 0.1, "--at", "snr_db=5")
    assert "two values" in refusal("plan", path, *SITE, "--at", "snr_db=0")
    assert "does not sweep K" in refusal("plan", path, *SITE, "--at", "K=2")
    assert "from --p" in refusal("plan", path, *SITE, "--at", "p=0.1")
    assert "not KEY=VALUE" in refusal("plan", path, *SITE, "--at", "M")


def test_a_plan_by_zeta_names_a_far_lower_nmse(path, designs):
    found = plan(path, *SITE, "--at", "R=5", "--max-cost", 15)
    (line,) = (line for line in found["notes"] if "far lower NMSE" in line)
    within = designs[(designs.cost <= 15) & (designs.R != 2)]
    assert f"reaches {within.nmse_overall.min():.3g} " in line


def test_the_ideal_sink_is_not_blamed_where_a_stacking_one_beats_it(path):
    found = plan(path, *SITE, "--max-nmse", 1e-4)
    assert found["nearest"][0]["nmse_overall"] < found["nearest"][0]["ideal_nmse"]
    assert "ideal sink" not in " ".join(found["notes"])


def test_choices_of_averaging_and_bits_compete(tmp_path):
    keys = {"N": 30, "K": 2, "M": 6, "R": 2, "p": 0, "L": 2, "I": "0:10:200", "scheme": "consensus"}
    sweep = {"averaging": "plain, chebyshev", "bits": "0, 8", "pilot_trials": 10}
    run(tmp_path / "out.h5", decoder="paper", trials=300, **keys, **sweep)
    found = plan(tmp_path / "out.h5", "--p", 0)
    assert (found["criterion"], found["options"][0]["averaging"]) == ("simulated", "chebyshev")
    assert any("the key bit_cost" in line for line in found["notes"])
    (plain,) = plan(tmp_path / "out.h5", "--p", 0, "--at", "averaging=plain")["options"]
    assert plain["I"] > 2 * found["options"][0]["I"]


def test_points_that_a_run_has_not_reached_are_not_taken_for_misses(tmp_path):
    out, keys = tmp_path / "out.h5", {"M": "10, 20", "p": 0.2, "L": 5, "I": 60, "trials": "1e8"}
    dcsmc("run", "-o", out, "--time-limit", "0.001s", status=75, **keys)
    assert "has not reached are left out" in " ".join(plan(out, "--p", 0.2)["notes"])
    assert "has not reached" in refusal("plan", out, "--p", 0.2, "--at", "M=20")
    assert "has not reached" in dcsmc("show", out, "--at", "M=20").stdout

    dcsmc("theory", "-o", out, "--force", **keys)
    found = plan(out, "--p", 0.2, "--at", "M=20")
    assert [option["I"] for option in found["options"]] == [46]
    assert "has not reached" not in " ".join(found["notes"])
