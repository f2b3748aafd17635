"""The plot functions: the numbers that they draw, and what they say about them."""

import dcsmc
import numpy as np
import pytest
from harness import JOBS, SMALL, assert_close, run, theory
from harness import dcsmc as program
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    """The paper's cost–delay experiment, with fewer L."""
    path = tmp_path_factory.mktemp("paper") / "out.h5"
    keys = {"L": "1, 5, 20, 60, 100", "decoder": "calibrated", "method": "auto", "trials": 200}
    return run(path, JOBS / "cost_delay.ini", **keys)


@pytest.fixture(scope="module")
def robust(tmp_path_factory):
    """The paper's robustness experiment, on a coarse grid."""
    path = tmp_path_factory.mktemp("robust") / "out.h5"
    return run(path, JOBS / "robustness.ini", p="0:0.3:0.9", method="auto", trials=100)


@pytest.fixture(scope="module")
def schemes(tmp_path_factory):
    path = tmp_path_factory.mktemp("schemes") / "out.h5"
    keys = {"p": "0, 0.2, 0.5", "L": "1, 2, 5, 40", "I": "1, 2, 45", "target_nmse": 0.5}
    return run(path, JOBS / "frontier.ini", decoder="calibrated, joint, genie", trials=20, **keys)


@pytest.fixture
def ax():
    return Figure().add_subplot()


def line(ax, name):
    (found,) = (line for line in ax.lines if line.get_gid() == name)
    return found


def curve(ax, name):
    return [np.asarray(numbers) for numbers in line(ax, name).get_data()]


def names(ax):
    return {line.get_gid() for line in ax.lines}


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def title(ax):
    return " ".join(ax.get_title("left").split())


# ---- The cost–delay boundary ----


def test_cost_delay_has_the_papers_curve_and_a_band_for_each_simulated_one(paper, ax):
    assert dcsmc.plot_cost_delay(paper, ax) is ax
    cost, delay = curve(ax, "paper_p0.5")
    assert_close(delay[np.isin(cost, [1, 5, 20, 100])], 20 * np.array([428, 389, 331, 243]))
    assert len(ax.collections) == 4
    assert ax.get_yscale() == "symlog", "on a linear axis the bound would squash the rest"
    assert "N = 100, M = 20, K = 4, SNR = 4.8 dB, R = 10" in title(ax)


def test_the_simulated_boundary_lies_on_the_exact_one(paper, ax):
    dcsmc.plot_cost_delay(paper, ax, criteria=["exact", "simulated"])
    for p in (0, 0.05, 0.2, 0.5):
        at = paper.sel(criterion="simulated", R=10, p=p)
        drawn = curve(ax, f"simulated_p{p}")[1]
        assert_close(drawn, 20 * at.boundary_iterations_fine)
        width = 20 * (at.boundary_iterations_fine_high - at.boundary_iterations_fine_low).values
        # The band is about four standard errors wide.
        assert np.all(np.abs(drawn - curve(ax, f"exact_p{p}")[1]) <= 1.1 * width + 1e-9)
    assert line(ax, "simulated_p0").get_markevery() == line(ax, "simulated_p0.5").get_markevery()


def test_a_star_says_where_clustering_misses_the_target(paper, tmp_path, ax):
    assert "clustering: misses ν at p = 0.2, 0.5" in legend(dcsmc.plot_cost_delay(paper, ax))
    assert_close(curve(ax, "clustering"), [[5], [20]])
    ax.clear()
    dcsmc.plot_cost_delay(theory(tmp_path / "out.h5", R="5, 20"), ax, R=[5, 20], p=0)
    assert {"clustering, R = 5: meets ν", "clustering, R = 20: meets ν"} <= set(legend(ax))
    stars = [line for line in ax.lines if line.get_gid() == "clustering"]
    assert [star.get_xdata()[0] for star in stars] == [10, 3]
    assert stars[1].get_color() == line(ax, "exact_R20").get_color()


def test_a_boundary_that_the_grid_cuts_short_is_explained(tmp_path, paper, ax):
    late = run(tmp_path / "out.h5", p=0, L="1, 60", I="20, 30", trials=40)
    dcsmc.plot_cost_delay(late, ax)
    assert "starts at I = 20: a value there is an upper limit" in title(ax)
    assert "no I ≤ 30 meets the target" in title(ax)
    ax.clear()
    assert "grid" not in title(dcsmc.plot_cost_delay(paper, ax))


def test_a_decoder_gives_the_boundary_for_the_nmse(schemes, ax):
    dcsmc.plot_cost_delay(schemes, ax, decoder=["calibrated", "joint"], p=0.5)
    rounds = schemes.nmse_boundary_iterations_fine.sel(decoder="joint", R=10, p=0.5)
    assert_close(curve(ax, "joint_p0.5")[1][2:], 20 * rounds[2:])
    assert "NMSE ≤ 0.5" in title(ax)


# ---- Robustness ----


def test_the_bounds_crossovers_are_named_and_lie_on_both_curves(robust, ax):
    dcsmc.plot_robustness(robust, ax)
    x, y = curve(ax, "crossover")
    assert_close(x, [0.06604, 0.28787], atol=5e-6)
    assert "the bound's crossover" in legend(ax)
    for p, height, rounds in zip(x, y, (400, 300), strict=True):
        for name in ("paper_clustering", f"paper_consensus_I{rounds}"):
            assert_close(np.interp(p, *curve(ax, name)), height, atol=1e-12)
    assert_close(curve(ax, "paper_consensus_I300")[1][0], 1.21309208, atol=5e-9)


def test_the_height_of_a_crossover_is_that_of_the_closed_form(robust, tmp_path, ax):
    x, y = curve(dcsmc.plot_robustness(robust, ax), "crossover")
    there = theory(tmp_path / "out.h5", p=f"{x[0]:.12f}, {x[1]:.12f}", L=5, I=300)
    assert_close(y, there.clustering_zeta.sel(criterion="paper", R=10), atol=2e-3)


def test_simulation_is_shown_at_an_i_where_it_is_not_flat(robust, ax):
    dcsmc.plot_robustness(robust, ax, criteria=["exact", "simulated"])
    assert {name for name in names(ax) if "consensus" in name} == {
        "exact_consensus_I40",
        "simulated_consensus_I40",
    }
    assert "lies on 1" not in title(ax)
    ax.clear()
    assert "lies on 1" in title(dcsmc.plot_robustness(robust, ax, criteria="exact", I=400))


def test_a_decoder_gives_the_overall_nmse_at_equal_cost(schemes, ax):
    dcsmc.plot_robustness(schemes, ax, decoder="joint", I=2)
    at = schemes.sel(decoder="joint", R=10, L=5, I=2)
    for scheme in ("clustering", "consensus", "tree", "direct"):
        assert_close(curve(ax, f"{scheme}_joint")[1], at[f"{scheme}_nmse_overall"])
    assert "consensus (L = 5, I = 2), joint" in legend(ax)
    ax.clear()
    dcsmc.plot_robustness(schemes, ax, decoder="joint", L=2)
    assert "no clustering at this cost" in title(ax)
    assert "tree (L = 2), joint" in legend(ax)


def test_short_packets_buy_more_of_them_when_bits_cost(tmp_path, ax):
    keys = {"scheme": "clustering, direct", "bits": 8, "bit_cost": 1, "L": "5, 89, 90"}
    result = run(tmp_path / "out.h5", p="0, 0.2", decoder="lmmse", trials=5, **keys)
    dcsmc.plot_robustness(result, ax, decoder="lmmse")
    assert "up to 805" in title(ax)  # 5·(1 + 20·8), and 89 readings cost 89·(1 + 8) = 801
    assert "direct (L = 89), lmmse" in legend(ax)


# ---- The frontier ----


def test_the_frontier_is_the_least_delay_that_each_cost_can_buy(schemes, ax):
    assert dcsmc.plot_frontier(schemes, ax, decoder="joint") is ax
    at = schemes.sel(decoder="joint", R=10, p=0.2)
    for scheme in ("clustering", "consensus", "tree", "direct"):
        cost, delay = curve(ax, f"{scheme}_joint")
        stored, price = at[f"{scheme}_least_delay"], at[f"{scheme}_cost"]
        expected = np.array([stored.where(price <= budget).min() for budget in cost])
        assert np.array_equal(delay, expected, equal_nan=True)
        assert np.isfinite(delay[-1])
    assert_close(curve(ax, "paper"), [[5], [20 * 371]])


def test_the_frontier_takes_a_target_and_names_who_misses_it(schemes, ax):
    dcsmc.plot_frontier(schemes.sel(L=[1, 2, 5]), ax, target=0.3)
    assert names(ax) == {"paper", "clustering_joint", "consensus_joint", "tree_joint"}
    assert "With joint, the target is missed by direct" in title(ax)
    with pytest.raises(ValueError, match="missed by every scheme"):
        dcsmc.plot_frontier(schemes, ax, target=1e-6)


def test_steps_that_coincide_are_drawn_apart(schemes, ax):
    dcsmc.plot_frontier(schemes, ax, decoder="joint", scheme=["clustering", "consensus"])
    ends = [line(ax, f"{name}_joint") for name in ("clustering", "consensus")]
    assert ends[0].get_xydata()[-1].tolist() == ends[1].get_xydata()[-1].tolist() == [40, 20]
    assert np.ptp([end.get_transform().transform((40, 20))[1] for end in ends]) > 1


# ---- Maps ----


def test_the_error_map_has_l_across_and_i_up(paper, ax):
    dcsmc.plot_error_map(paper, ax, p=0, criterion="exact")
    cells = ax.collections[0].get_array().reshape(paper.sizes["I"], 5)
    assert_close(cells[paper.I.values.tolist().index(40), 1], 1.09989612, atol=5e-9)
    assert (ax.get_xlim(), ax.get_ylim()) == ((0.5, 100.5), (-0.5, 460.5))
    assert curve(ax, "exact")[1][1] == 40


def test_a_boundary_off_the_map_is_not_in_its_legend(tmp_path, ax):
    dcsmc.plot_error_map(theory(tmp_path / "out.h5", I="0:10:80"), ax)
    assert legend(ax) == ["exact"]


def test_an_error_map_far_from_the_target_has_its_own_scale(tmp_path, ax):
    keys = {"link_loss": 0.3, "snr_db": 40, "pilot_trials": 5}
    dcsmc.plot_error_map(run(tmp_path / "out.h5", **SMALL | keys), ax)
    mesh = ax.collections[0]
    assert len(np.unique(mesh.norm(mesh.get_array()))) > 2
    assert ax.get_legend() is None
    assert "link_loss = 0.3" in title(ax)


def test_a_decoder_gives_the_map_of_its_nmse(schemes, ax):
    dcsmc.plot_error_map(schemes, ax, decoder="joint", p=0)
    nmse = schemes.consensus_nmse_overall.sel(decoder="joint", R=10, p=0)
    assert_close(ax.collections[0].get_array().reshape(3, 4), nmse.T)


# ---- Decoders ----


@pytest.mark.parametrize("name", ["nmse", "coverage"])
def test_decoder_figures_show_the_cell_asked_for(paper, ax, name):
    getattr(dcsmc, f"plot_{name}")(paper, ax, against="I", p=0.05, L=20)
    at = paper.sel(R=10, p=0.05, L=20, decoder="calibrated")
    assert_close(curve(ax, "consensus_calibrated")[1], at[f"consensus_{name}"])
    assert_close(curve(ax, "clustering_calibrated")[1], float(at[f"clustering_{name}"]))


def test_few_curves_are_drawn_unless_more_are_asked_for(schemes, ax):
    dcsmc.plot_nmse(schemes, ax)
    assert {name.split("_")[1] for name in names(ax)} == {"joint"}
    ax.clear()
    dcsmc.plot_nmse(schemes, ax, scheme="tree", L=2, overall=True)
    assert names(ax) == {"tree_calibrated", "tree_joint", "tree_genie"}
    expected = schemes.tree_nmse_overall.sel(decoder="genie", R=10, L=2)
    assert_close(curve(ax, "tree_genie")[1], expected)
    assert "I =" not in title(ax)


def test_equal_curves_are_drawn_once_and_an_nmse_of_one_is_explained(robust, ax):
    dcsmc.plot_nmse(robust, ax, I=40)
    assert "clustering, paper = calibrated" in legend(ax)
    assert not line(ax, "clustering_calibrated").get_visible()
    assert np.all(curve(ax, "consensus_paper")[1] > 0.99)
    assert "the answer is 0" in title(ax)


def test_wide_intervals_are_bars_and_narrow_ones_are_shaded(paper, ax):
    keys = {"against": "I", "p": 0, "L": 5, "scheme": "consensus"}
    (bars,) = dcsmc.plot_nmse(paper.sel(I=slice(40, None)), ax, **keys).collections
    at = paper.sel(decoder="calibrated", R=10, p=0, L=5, I=40)
    margin = 1.96 * float(at.consensus_nmse_stderr) * np.array([-1, 1])
    assert_close(bars.get_segments()[0][:, 1], float(at.consensus_nmse) + margin, atol=1e-4)
    ax.clear()
    precise = paper.assign(consensus_nmse_stderr=paper.consensus_nmse_stderr / 100)
    (band,) = dcsmc.plot_nmse(precise, ax, **keys).collections
    assert isinstance(band, PolyCollection)


def test_unreliable_intervals_are_owned_up_to(schemes, ax):
    assert "too few trials" in title(dcsmc.plot_nmse(schemes, ax))
    ax.clear()
    marks = [name for name in schemes if name.endswith("_unreliable")]
    cleared = schemes.assign({name: 0 * schemes[name] for name in marks})
    assert "too few trials" not in title(dcsmc.plot_nmse(cleared, ax))


# ---- Sharing an Axes ----


def test_two_results_share_an_axes_with_a_legend_and_a_title_for_both(tmp_path, ax):
    keys = {"criteria": "exact", "p": 0}
    dcsmc.plot_cost_delay(theory(tmp_path / "a.h5"), ax, label="low", **keys)
    high = theory(tmp_path / "b.h5", snr_db=40)
    dcsmc.plot_cost_delay(high, ax, label="high", style={"ls": ":", "lw": 3}, **keys)
    first, second = (line for line in ax.lines if line.get_gid() == "exact_p0")
    assert first.get_color() != second.get_color()
    assert (second.get_linestyle(), second.get_linewidth()) == (":", 3)
    assert {"low: p = 0", "high: p = 0"} <= set(legend(ax))
    assert "M = 20" in title(ax)
    assert "SNR" not in title(ax)
    assert ax.get_ylim()[1] > second.get_ydata().max() > 2 * first.get_ydata().max()


def test_a_users_decoder_is_drawn_beside_the_built_in_ones(tmp_path, ax):
    def projection(problem):
        return problem.matrix.T @ problem.y

    keys = {"p": "0, 0.2", "L": 5, "I": 2, "scheme": "consensus", "trials": 10}
    theirs = run(tmp_path / "out.h5", decoder="joint, lmmse", **keys)
    mine = dcsmc.evaluate(projection, tmp_path / "out.h5")
    for result in (theirs, mine):
        dcsmc.plot_nmse(result, ax, scheme="consensus")
    assert legend(ax) == [f"consensus, {name}" for name in ("joint", "lmmse", "projection")]
    assert len({line.get_color() for line in ax.lines}) == 3
    assert_close(curve(ax, "consensus_projection")[1], mine.consensus_nmse.squeeze())


# ---- Sweeps ----


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    keys = {"M": "10, 20, 40", "bits": "0, 2, 8", "lambda": "1, 2", "averaging": "plain, chebyshev"}
    path = tmp_path_factory.mktemp("sweep") / "out.h5"
    return run(path, p="0, 0.2", L=5, I=10, decoder="oracle", trials=4, **keys)


def test_the_error_is_drawn_against_a_swept_key_with_a_curve_for_each_value_of_another(sweep, ax):
    dcsmc.plot_nmse(sweep, ax, against="M", bits=[2, 8], lambda_=1, averaging="chebyshev", p=0)
    at = sweep.sel({"lambda": 1}).sel(averaging="chebyshev", bits=8, p=0)
    assert_close(curve(ax, "consensus_oracle_bits8"), [[10, 20, 40], at.consensus_nmse.squeeze()])
    assert ax.get_xlabel() == "Measurements M"
    assert "consensus, oracle, bits = 2" in legend(ax)
    assert "averaging = chebyshev, lambda = 1" in title(ax)
    assert "M =" not in title(ax)


def test_choices_and_exact_numbers_are_named_on_the_axis(sweep, ax):
    dcsmc.plot_nmse(sweep, ax, against="bits", scheme="clustering")
    assert [label.get_text() for label in ax.get_xticklabels()] == ["2", "8", "exact"]
    at = sweep.sel({"lambda": 2}).sel(M=20, averaging="plain", p=0.2, bits=[2, 8, 0])
    assert_close(curve(ax, "clustering_oracle")[1], at.clustering_nmse.squeeze())
    ax.clear()
    dcsmc.plot_nmse(sweep, ax)
    assert [label.get_text() for label in ax.get_xticklabels()] == ["plain", "chebyshev"]


def test_a_point_of_a_sweep_is_drawn_as_a_run_of_it_alone(sweep, tmp_path):
    keys = {"p": "0, 0.2", "L": 5, "I": 10, "decoder": "oracle", "trials": 4}
    alone = run(tmp_path / "out.h5", M=40, **keys)
    drawn = [
        dcsmc.plot_robustness(data, Figure().add_subplot(), **at)
        for data, at in [(alone, {}), (sweep, {"M": 40, "bits": 0}), (sweep.sel(M=40, bits=0), {})]
    ]
    for ax in drawn[1:]:
        assert "M = 40" in title(ax)
        assert "4 trials" in title(ax)
        assert_close(curve(ax, "simulated_clustering"), curve(drawn[0], "simulated_clustering"))


@pytest.mark.slow
def test_a_default_that_follows_the_swept_key_is_pointed_out(tmp_path, ax):
    keys = {"N": "40, 80", "p": 0, "L": 5, "I": 10, "trials": 4}
    assert "SNR changes with N" in title(dcsmc.plot_nmse(run(tmp_path / "a.h5", **keys), ax))
    ax.clear()
    held = run(tmp_path / "b.h5", snr_db=10, bandwidth=4, **keys)
    assert "changes" not in title(dcsmc.plot_nmse(held, ax))


def test_the_phase_diagram_has_success_below_the_theoretical_curve(tmp_path, ax):
    keys = {"M": "25, 50", "K": "2, 8, 40", "trials": 5}
    result = run(tmp_path / "out.h5", JOBS / "phase_transition.ini", **keys)
    assert dcsmc.plot_phase_diagram(result, ax) is ax
    success = ax.collections[0].get_array().reshape(3, 2)
    assert success[[0, -1]].tolist() == [[1, 1], [0, 0]]
    assert_close(curve(ax, "transition"), [[25, 50], [25 * 0.267, 50 * 0.386]], rtol=3e-3)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Measurements M", "Sparsity K")


def test_the_frontier_chooses_among_the_design_keys_that_are_not_fixed(tmp_path, ax):
    keys = {"M": "10, 20", "bit_cost": 1, "scheme": "tree", "decoder": "genie", "target_nmse": 0.9}
    result = run(tmp_path / "out.h5", p=0, L="1, 5", trials=4, **keys)
    cost, delay = curve(dcsmc.plot_frontier(result, ax), "tree_genie")
    slow, fast = result.tree_delay.squeeze().values
    assert_close([cost, delay], [[641, 1281, 3205, 6405], [slow, slow, fast, fast]])
    assert "best M" in title(ax)
    ax.clear()
    assert_close(curve(dcsmc.plot_frontier(result, ax, M=20), "tree_genie")[0], [1281, 6405])


def test_a_phase_diagram_over_the_network_shows_a_real_scheme(sweep, ax):
    dcsmc.plot_phase_diagram(sweep, ax, x="M", y="bits", p=0)
    at = sweep.sel({"lambda": 2}).sel(averaging="plain", p=0, bits=[2, 8, 0])
    expected = at.consensus_nmse.squeeze().transpose("bits", "M")
    assert_close(ax.collections[0].get_array().reshape(3, 3), expected)
    assert "transition" not in names(ax)


# ---- Nodes ----


def test_one_trial_of_several(tmp_path, ax):
    program("trial", "-o", tmp_path / "out.h5", "--index", "3:5", p=0.2, L=5, I=60)
    trials = dcsmc.load(tmp_path / "out.h5")
    dcsmc.plot_trial(trials, ax, decoder="calibrated", index=4)
    found = trials.reconstruction.sel(trial=4, scheme="consensus", decoder="calibrated")
    assert_close(curve(ax, "consensus")[1], found)
    assert title(ax).startswith("Trial 4 with calibrated N = 100, M = 20, K = 4, SNR = 4.8 dB")


def test_trees_join_each_node_to_its_parent(tmp_path, ax):
    result = theory(tmp_path / "out.h5", topology="grid", scheme="tree", R=1, L=4)
    dcsmc.plot_network(result, ax)
    assert len(curve(ax, "heads")[0]) == 4
    lengths = [np.linalg.norm(end - start) for start, end in ax.collections[0].get_segments()]
    assert sorted(lengths) == [0] * 4 + [1] * 96


# ---- Refusals ----


def test_a_selection_can_be_drawn(paper, ax):
    dcsmc.plot_cost_delay(paper.sel(p=[0], criterion=["exact"]), ax)
    assert curve(ax, "exact_p0")[1][1] == 800
    with pytest.raises(ValueError, match="select with a list"):
        dcsmc.plot_cost_delay(paper.sel(p=0))
    with pytest.raises(TypeError, match=r"dcsmc\.load"):
        dcsmc.plot_cost_delay("paper.h5")
    with pytest.raises(TypeError, match="Matplotlib Axes"):
        dcsmc.plot_nmse(paper, "I")


@pytest.mark.parametrize(
    ("plot", "keywords", "message"),
    [
        ("cost_delay", {"p": 0.3}, r"p = 0\.3 is not on the grid; the nearest is 0\.2"),
        ("cost_delay", {"p": []}, "at least one value of p"),
        ("cost_delay", {"criteria": "exact", "decoder": "calibrated"}, "criteria, .* or a decoder"),
        ("robustness", {"criteria": "true"}, "no criterion 'true'"),
        ("nmse", {"L": [1, 5]}, "one value of L"),
        ("nmse", {"p": 0}, "p is the x axis"),
        ("nmse", {"against": "M"}, "one of R, p, L, I, not 'M'"),
        ("nmse", {"M": 20}, "no axis M"),
        ("nmse", {"decoder": "joint"}, "no decoder 'joint'; it has calibrated"),
        ("frontier", {"scheme": "tree"}, "no scheme 'tree'"),
        ("frontier", {"target": -1}, "above 0"),
        ("phase_diagram", {}, "two swept keys"),
    ],
)
def test_what_cannot_be_drawn_is_refused_by_name(paper, ax, plot, keywords, message):
    with pytest.raises(ValueError, match=message):
        getattr(dcsmc, f"plot_{plot}")(paper, ax, **keywords)
    assert not ax.lines
