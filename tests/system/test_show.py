"""`dcsmc show`."""

import re

import numpy as np
import pytest
from harness import assert_close, dcsmc, load, refusal, run, theory

GRID = {"p": "0, 0.2", "L": "1, 5, 10", "I": "0, 2, 20, 50, 80"}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("show") / "result.h5"
    run(path, trials=700, decoder="calibrated, erasure_aware", target_nmse=0.65, **GRID)
    return path


def table(text, title):
    """The rows of the table whose title starts so, by label; NaN stands for a dash."""
    body = re.search(rf"^{title}.*\n((?:  .*\n)+)", text, re.MULTILINE).group(1)
    rows = [re.split(r"\s{2,}", line.strip()) for line in body.splitlines()]
    return {
        label: [np.nan if word == "-" else float(word.rstrip("?")) for word in words]
        for label, *words in rows
        if words
    }


def test_it_fits_a_screen_and_names_its_cell(path):
    lines = dcsmc("show", path).stdout.splitlines()
    assert len(lines) <= 36
    assert max(map(len, lines)) <= 100
    assert "700 of 700 trials, complete" in lines[1]
    assert "The tables are for R = 10, L = 5; --at KEY=VALUE picks others." in lines


def test_simulated_boundaries_are_not_rounded_up_to_the_grid(path):
    rounds = table(dcsmc("show", path).stdout, "Rounds of consensus")
    here = load(path).sel(R=10, L=5)
    assert rounds["exact"] == [40, 46]
    assert here.boundary_iterations.sel(criterion="simulated").values.tolist() == [50, 50]
    assert_close(rounds["simulated"], np.ceil(here.boundary_iterations_fine[3]))


def test_errors_and_delays_are_the_results(path):
    text, here = dcsmc("show", path).stdout, load(path).sel(R=10, L=5)
    errors, delays = table(text, "Overall NMSE"), table(text, "Least delay")
    assert len(errors) == 6
    for decoder in ("calibrated", "erasure_aware"):
        own = here.sel(decoder=decoder)
        assert_close(errors[f"ideal, {decoder}"], own.ideal_nmse, rtol=5e-3)
        assert_close(errors[f"clustering, {decoder}"], own.clustering_nmse_overall, rtol=5e-3)
        assert_close(
            errors[f"consensus, {decoder}"], own.consensus_nmse_overall.min("I"), rtol=5e-3
        )
        assert_close(delays[f"consensus, {decoder}"], own.consensus_least_delay)
    np.testing.assert_equal(delays["clustering, calibrated"], [20, np.nan])


def test_losses_that_were_hardly_sampled_are_marked(tmp_path):
    run(tmp_path / "out.h5", seed=3, snr_db=40, p="0, 0.001", L=5, I=600, trials=700)
    text = dcsmc("show", tmp_path / "out.h5").stdout
    assert re.search(r"too few trials for \d+ of the standard errors.* about \d{5}", text)
    assert re.search(r"simulated +600 +600\?\n", text)
    assert re.search(r"clustering, calibrated .*\d\?\n", text)
    assert "? marks a value" in text


def test_closed_forms_that_do_not_hold_have_a_reason_and_no_row(tmp_path):
    theory(tmp_path / "out.h5", link_loss=0.1, **GRID)
    text = dcsmc("show", tmp_path / "out.h5").stdout
    assert "no closed form holds with link_loss above 0" in text
    assert "closed forms only" in text
    assert "\n  exact" not in text


def test_at_picks_a_place_on_the_grid(path):
    errors = table(dcsmc("show", path, "--at", "L=1", "--at", "p=0.2").stdout, "Overall NMSE")
    here = load(path).consensus_nmse_overall.sel(decoder="calibrated", L=1, p=0.2)
    assert_close(errors["consensus, calibrated"], here.min("I"), rtol=5e-3)
    assert "it has 1, 5, 10" in refusal("show", path, "--at", "L=2")


def test_a_sweep_has_its_first_open_key_in_the_columns(tmp_path):
    keys = {"scheme": "tree, direct", "decoder": "lmmse", "p": 0.2, "L": 4, "N": 30, "R": 3}
    result = run(tmp_path / "out.h5", M="4, 6, 8", snr_db="0, 10", trials=20, **keys).squeeze()
    text = dcsmc("show", tmp_path / "out.h5", "--at", "snr_db=10").stdout
    errors = table(text, "Overall NMSE")
    for scheme in ("tree", "direct"):
        expected = result[f"{scheme}_nmse_overall"].sel(snr_db=10)
        assert_close(errors[f"{scheme}, lmmse"], expected, rtol=5e-3)
    assert "6 of 6 points" in text
    assert "consensus" not in text


def test_the_solves_are_those_that_the_methods_finished(tmp_path):
    keys = {"p": 0.2, "L": 5, "I": 40, "trials": 20}
    alone = run(tmp_path / "alone.h5", decoder="calibrated", **keys)
    shares = [alone[f"{scheme}_zero_fraction"] for scheme in ("ideal", "clustering", "consensus")]
    solves = round(sum(20 * (1 - share.item()) for share in shares))
    run(tmp_path / "both.h5", decoder="calibrated, lmmse", **keys)
    text = dcsmc("show", tmp_path / "both.h5").stdout
    assert f"Solves      {solves} of BPDN" in text
    assert f"0 by ADMM, {solves} by Newton's" in text


def test_a_key_that_is_not_swept_cannot_be_picked(path):
    assert "does not sweep M" in refusal("show", path, "--at", "M=20")
