"""`dcsmc plan`."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from harness import assert_close, assert_within, dcsmc, load, refusal, run, theory

STUDY = {"snr_db": 20, "decoder": "paper, calibrated"}
GRID = {"p": "0, 0.2", "L": "1, 3, 10, 40", "I": "0:15:210", "R": "10, 20"}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    path = tmp_path_factory.mktemp("plan") / "result.h5"
    run(path, trials=800, **STUDY, **GRID)
    return path


def plan(path, *words):
    return json.loads(dcsmc("plan", path, "--json", *words).stdout)


def afresh(folder, option):
    cell = {key: option[key] for key in "RLI"}
    return run(folder / "afresh.h5", "--force", seed=2, trials=2000, p=0.2, **cell, **STUDY)


@pytest.mark.slow
@pytest.mark.parametrize("criterion", ["exact", "simulated"])
def test_a_plan_meets_nu_with_another_seed(result, tmp_path, criterion):
    options = plan(result, "--p", 0.2, "--max-cost", 10, "--criterion", criterion)["options"]
    assert len(options) >= 2
    for option in options:
        at = afresh(tmp_path, option).sel(criterion="simulated")
        # The least I sits right at ν, so the new estimate may be over by its own noise.
        assert np.all(at.consensus_zeta <= 1.1 + 3 * at.consensus_zeta_stderr)
        assert option["I"] < option["paper_I"]


@pytest.mark.slow
def test_a_plan_meets_its_nmse_with_another_seed(result, tmp_path):
    options = plan(result, "--p", 0.2, "--max-nmse", 0.15, "--max-cost", 10)["options"]
    assert {option["decoder"] for option in options} == {"calibrated"}
    for option in options:
        at = afresh(tmp_path, option).sel(decoder="calibrated")
        assert np.all(at.consensus_nmse_overall <= 0.15 + 3 * at.consensus_nmse_overall_stderr)


@pytest.mark.parametrize("p", [0, 0.2])
@pytest.mark.parametrize("most_delay", [1500, 1e9])
def test_the_options_are_the_pareto_front(result, p, most_delay):
    at = load(result).sel(criterion="exact", p=p)
    points = set()
    for radius in at.R.values:
        here = at.sel(R=radius)
        points |= set(zip(here.consensus_cost.values, here.boundary_delay.values, strict=True))
        if here.clustering_zeta <= 1.1:
            points.add((float(here.clustering_cost), float(here.clustering_delay)))
    points = {point for point in points if point[1] <= most_delay}
    front = [a for a in points if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in points)]
    options = plan(result, "--p", p, "--max-delay", most_delay)["options"]
    assert [(option["cost"], option["delay"]) for option in options] == sorted(front) != []


def test_an_impossible_target_shows_the_nearest(result):
    words = ["--p", 0.2, "--max-cost", 3, "--max-delay", 50]
    found = plan(result, *words)
    assert (found["feasible"], found["options"]) == (False, [])
    flags = [(option["within_budget"], option["meets_target"]) for option in found["nearest"]]
    assert flags == [(True, False), (False, True)]
    assert "Nothing on this grid meets the target" in dcsmc("plan", result, *words).stdout


def test_the_chance_of_losing_every_packet_is_shown_and_can_be_limited(result):
    free = plan(result, "--p", 0.2)
    assert_close([o["all_lost"] for o in free["options"][:2]], [0.2, 0.008], rtol=1e-12)
    assert "all packets are lost" in free["notes"][0]
    assert plan(result, "--p", 0.2, "--max-all-lost", 0.008)["options"] == free["options"][1:]
    (nearest,) = plan(result, "--p", 0.2, "--max-all-lost", 1e-40)["nearest"]
    assert (nearest["L"], nearest["within_budget"]) == (40, False)
    assert "write 1% as 0.01" in refusal("plan", result, "--p", 0.2, "--max-all-lost", 1)


def test_a_miss_by_the_band_alone_says_so(result):
    (best,) = plan(result, "--p", 0.2, "--max-nmse", 1e-9)["nearest"]
    table = dcsmc("plan", result, "--p", 0.2, "--max-nmse", best["value"]).stdout
    assert "its band misses the target" in table


def test_a_loss_rate_off_the_grid_is_never_passed_over_in_silence(result):
    between = plan(result, "--p", 0.1)
    assert between["options"] == plan(result, "--p", 0.2)["options"]
    assert "the next p up, 0.2" in between["notes"][0]
    assert "beyond the result" in refusal("plan", result, "--p", 0.3)


def test_theory_alone_plans_on_closed_forms_only(tmp_path):
    theory(tmp_path / "out.h5")
    options = plan(tmp_path / "out.h5", "--p", 0.5)["options"]
    assert [(o["I"], o["paper_I"]) for o in options if o["L"] == 5] == [(55, 389)]
    assert "too few trials" in refusal("plan", tmp_path / "out.h5", "--p", 0, "--max-nmse", 1)


def note(found, words):
    """The one note of a plan that has these words."""
    (line,) = (line for line in found["notes"] if words in line)
    return line


@pytest.fixture(scope="module")
def papers(tmp_path_factory):
    """The paper's own setting, with a sink that knows whom it heard."""
    path = tmp_path_factory.mktemp("plan") / "papers.h5"
    grid = {"p": "0.2, 0.5", "L": "1, 5", "I": "10, 46, 70, 120"}
    run(path, trials=700, decoder="calibrated, oracle, erasure_aware", **grid)
    return path


def test_an_nmse_target_counts_the_times_when_nothing_arrives(papers):
    one = load(papers).sel(decoder="erasure_aware", R=10, p=0.5, L=1, I=120)
    assert one.consensus_nmse < 0.6
    assert_close(one.consensus_nmse_overall, 0.5 * one.consensus_nmse + 0.5, rtol=1e-14)
    assert_close(one.consensus_nmse_overall_stderr, 0.5 * one.consensus_nmse_stderr, rtol=1e-14)
    assert {o["L"] for o in plan(papers, "--p", 0.5, "--max-nmse", 0.6)["options"]} == {5}
    found = plan(papers, "--p", 0.5, "--max-nmse", 0.6, "--max-cost", 1)
    assert not found["feasible"]
    assert_within(found["nearest"][0]["value"], 0.775, found["nearest"][0]["stderr"])
    assert "lost 50% of the time" in note(found, "Total loss is likely")


def test_every_row_has_its_zeta_and_the_overall_nmse_of_its_decoder(papers):
    options = plan(papers, "--p", 0.2)["options"]
    assert [(o["L"], o["I"], o["nmse_I"]) for o in options] == [(1, 68, 70), (5, 46, 46)]
    rows = dcsmc("plan", papers, "--p", 0.2).stdout.splitlines()[3:5]
    for option, row in zip(options, rows, strict=True):
        cell = {"R": 10, "p": 0.2, "L": option["L"], "I": option["nmse_I"]}
        nmse = load(papers).consensus_nmse_overall.sel(cell).drop_sel(decoder="oracle")
        assert (option["decoder"], option["nmse_overall"]) == (nmse.idxmin(), nmse.min())
        assert 1.09 < option["zeta"] <= 1.1
        figures = [f"{option['zeta']:.3f}", f"{float(nmse.min()):.3f}", option["decoder"]]
        assert row.split()[8:11] == figures


def test_an_nmse_from_a_distant_number_of_rounds_is_called_so(papers):
    assert "may be far" not in " ".join(plan(papers, "--p", 0.2)["notes"])
    found = plan(papers, "--p", 0.2, "--criterion", "paper")
    assert "I = 428 may be far from that shown" in note(found, "nearest I of the grid, 120")


def test_a_plan_says_when_the_ideal_sink_is_poor(result, tmp_path):
    few = run(tmp_path / "few.h5", M=4, p=0.2, L=5, I=50, trials=300)
    found = plan(tmp_path / "few.h5", "--p", 0.2)
    ideal = float(few.ideal_nmse.sel(decoder=found["options"][0]["decoder"]))
    assert found["options"][0]["nmse_overall"] > 0.95 < ideal
    assert f"its NMSE is {ideal:.3g}" in note(found, "The ideal sink itself is poor")
    assert "ideal sink" not in " ".join(plan(result, "--p", 0.2)["notes"])


@pytest.mark.parametrize("target", [("--max-nmse", 0.9), ("--criterion", "simulated")])
def test_too_few_trials_recommend_nothing_and_the_advice_cures_it(tmp_path, target):
    keys = {"p": 0.2, "L": 5, "I": 120, "decoder": "calibrated"}
    run(tmp_path / "out.h5", trials=2, **keys)
    found = plan(tmp_path / "out.h5", "--p", 0.2, *target)
    assert (found["feasible"], found["options"], found["trials"]) == (False, [], 2)
    advice = note(found, "too few trials")
    assert f"needs about {found['trials_needed']}." in advice
    assert (
        "Nothing is recommended" in dcsmc("plan", tmp_path / "out.h5", "--p", 0.2, *target).stdout
    )
    run(tmp_path / "out.h5", trials=re.search(r"--set trials=(\d+)", advice)[1], **keys)
    assert plan(tmp_path / "out.h5", "--p", 0.2, *target)["feasible"]


def test_losses_that_were_never_sampled_do_not_recommend_clustering(tmp_path):
    keys = {"seed": 3, "p": 0.001, "snr_db": 40, "L": 5, "I": 600, "trials": 100}
    zeta = run(tmp_path / "out.h5", **keys).clustering_zeta.squeeze()
    assert_close(zeta.sel(criterion=["simulated", "exact"]), [1, 3.316], atol=1e-3)
    found = plan(tmp_path / "out.h5", "--p", 0.001, "--criterion", "simulated")
    assert found["options"] == []
    assert found["trials_needed"] == np.ceil(50 / (1 - 0.999**5))
    assert "clustering" in note(found, "too few trials")


def test_a_plan_by_zeta_names_what_does_as_well_by_nmse(papers):
    found = plan(papers, "--p", 0.2)
    slow, fast = found["options"][-1], found["alternatives"][-1]
    assert (slow["scheme"], slow["delay"]) == ("consensus", 920)
    assert (fast["scheme"], fast["decoder"], fast["delay"]) == ("clustering", "erasure_aware", 20)
    assert fast["nmse_overall"] <= 1.1 * slow["nmse_overall"]
    assert "clustering with erasure_aware" in note(found, "better options by NMSE")


def test_a_yardstick_is_planned_on_only_by_name(papers, tmp_path):
    words = ["--p", 0.2, "--max-nmse", 0.7]
    found = plan(papers, *words)
    assert {o["decoder"] for o in found["ranking"]} == {"calibrated", "erasure_aware"}
    assert "who sent each packet" in note(found, "erasure_aware must know")
    assert "only a yardstick" in note(plan(papers, *words, "--decoder", "oracle"), "oracle must")
    run(tmp_path / "out.h5", decoder="oracle", p=0.2, L=5, I=50, trials=100)
    assert "only yardsticks" in refusal("plan", tmp_path / "out.h5", *words)


def test_format_1_plans_as_it_does_after_a_fresh_run(tmp_path):
    old = Path(__file__).with_name("formats") / "1.h5"
    (tmp_path / "study.ini").write_text(load(old).attrs["experiment"])
    p = float(run(tmp_path / "new.h5", tmp_path / "study.ini", "--shard", "0/2").p[-1])
    then, now = (plan(path, "--p", p)["options"] for path in (old, tmp_path / "new.h5"))
    for key in ("scheme", "decoder", "L", "I", "cost", "delay", "transmissions", "paper_I"):
        assert [o[key] for o in then] == [o[key] for o in now] != []
    assert_close([o["nmse_overall"] for o in then], [o["nmse_overall"] for o in now], rtol=1e-3)
