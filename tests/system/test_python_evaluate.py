"""dcsmc.problems and dcsmc.evaluate: a decoder in Python gets the trials of the built-in ones."""

import itertools
import os
from concurrent.futures import ThreadPoolExecutor

import dcsmc
import matplotlib
import numpy as np
import pytest
import xarray as xr
from harness import JOBS, assert_close, assert_within, examples, refusal

matplotlib.use("agg")

# With I = 0 the sink has a few raw readings, and BPDN has many solutions.
GRID = {"N": 40, "M": 8, "R": 4, "p": [0, 0.3], "L": [1, 3], "I": [1, 4], "trials": 8}
EVERYTHING = GRID | {
    "scheme": ["clustering", "consensus", "direct", "tree"],
    "averaging": ["plain", "chebyshev", "ratio"],
    "bits": [0, 6],
    "position_error": 0.05,
    "p": 0.1,
    "L": 30,  # so that direct sampling too has one solution
    "trials": 4,
    "pilot_trials": 100,
}


def bpdn(problem):
    basis = "dft" if problem.basis_name == "dft" else problem.basis
    return dcsmc.solve(problem.matrix, problem.y, problem.epsilon, basis, tolerance=1e-10).x


def back_projection(problem):
    return problem.matrix.T @ problem.y


@pytest.mark.parametrize(
    "keys",
    [
        GRID | {"N": [30, 40], "basis": ["dft", "dct", "graph"]},
        {"experiment": JOBS / "site.ini", "p": 0.2, "L": 2, "I": 3, "trials": 8},
        EVERYTHING,
    ],
    ids=["bases", "site", "everything"],
)
def test_solve_as_the_decoder_reproduces_joint(keys):
    joint = dcsmc.run(**keys, decoder="joint", tolerance=1e-10, progress=False)
    mine = dcsmc.evaluate(bpdn, joint)
    assert list(mine.decoder.values) == ["bpdn"]
    assert "error_bpdn" in mine.criterion
    assert dict(mine.sizes) == dict(joint.sizes)
    assert mine.attrs["complete"] == 1
    names = [name for name in joint if name.endswith(("_nmse", "_nmse_stderr", "_nmse_overall"))]
    assert {"ideal_nmse", "consensus_nmse_stderr", "clustering_nmse_overall"} <= set(names)
    for name in names:
        # A gap of 1e-10 pins a solution down to about its square root.
        assert_close(mine[name], joint[name], atol=1e-5)
    assert_close(mine.consensus_zeta_unreliable, joint.consensus_zeta_unreliable)
    assert mine.consensus_epsilon.isnull().all()
    assert "wall_seconds" not in mine.attrs


def test_a_result_gives_its_own_trials_or_none(tmp_path):
    path, field = tmp_path / "a.h5", np.random.default_rng(1).normal(size=(3, 40))
    np.savetxt(tmp_path / "field.csv", field, delimiter=",")
    result = dcsmc.run(output=path, field=tmp_path / "field.csv", **GRID, progress=False)
    before = next(dcsmc.problems(path)).x
    np.savetxt(tmp_path / "field.csv", 2 * field, delimiter=",")
    for source in (path, result):
        with pytest.raises(ValueError, match="the file of `field` has changed"):
            dcsmc.problems(source)
    with pytest.warns(RuntimeWarning, match="the file of `field` has changed"):
        dcsmc.run(result, progress=False)
    assert_close(next(dcsmc.problems(result, field=tmp_path / "field.csv")).x, 2 * before)


def test_the_result_holds_each_cells_mean_over_its_problems():
    schemes = ["clustering", "consensus", "direct", "tree"]
    keys = GRID | {"scheme": schemes, "M": [4, 8], "link_loss": [0, 0.2], "trials": 3}
    keys["pilot_trials"] = 100
    result, errors = dcsmc.evaluate(back_projection, **keys), {}
    for problem in dcsmc.problems(**keys):
        error = np.sum((back_projection(problem) - problem.x) ** 2) / np.sum(problem.x**2)
        errors.setdefault(tuple(problem.cell.items()), {})[problem.trial] = error
    assert len(errors) == 4 * (1 + 2 + 8 + 4 + 4)
    for pairs, by_trial in errors.items():
        cell = dict(pairs)
        assert list(by_trial) == [0, 1, 2]
        mean = result[f"{cell.pop('scheme')}_nmse"].sel(cell).item()
        assert_close(mean, np.mean(list(by_trial.values())), rtol=1e-9)


@pytest.mark.parametrize("basis", ["dft", "dct", "graph"])
def test_a_problem_is_a_sparse_field_in_white_noise(basis):
    problems = list(dcsmc.problems(**GRID | {"p": 0.3, "L": 3, "I": 4, "trials": 100}, basis=basis))
    noise = []
    for problem in problems:
        assert np.sum(np.abs(problem.basis.T @ problem.x) > 1e-9) == 4
        assert_close(problem.matrix @ problem.matrix.T, np.eye(len(problem.y)), atol=1e-4)
        if problem.cell["scheme"] == "consensus":
            noise.extend((problem.y - problem.matrix @ problem.x) / problem.noise_variance**0.5)
    assert_close(problems[0].basis.T @ problems[0].basis, np.eye(40), atol=1e-12)
    assert_within(np.mean(np.square(noise)), 1, (2 / len(noise)) ** 0.5)


def test_a_decoder_may_change_its_problem_and_return_a_list():
    def careless(problem):
        estimate = back_projection(problem).tolist()
        problem.matrix[:] = problem.y[:] = problem.x[:] = 0
        problem.cell.clear()
        return estimate

    expected = dcsmc.evaluate(back_projection, name="mine", **GRID)
    xr.testing.assert_equal(dcsmc.evaluate(careless, name="mine", **GRID), expected)


def divide(_):
    return 1 / 0


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (divide, "it raised ZeroDivisionError"),
        (lambda problem: problem.y, r"the estimate must have the shape \(40,\), not \(\d+,\)"),
        (lambda problem: problem.x[:, None], r"the estimate .* not \(40, 1\)"),
        (lambda problem: np.r_[np.nan, problem.x[1:]], "the estimate holds NaN"),
        (lambda problem: problem.x * 1e200, "the estimate holds values whose squares are infinite"),
        (lambda problem: problem.x + 0j, "the estimate must hold real numbers, not complex"),
        (lambda problem: None, "the estimate must hold real numbers, not None"),
        (lambda problem: dcsmc.solve(problem.matrix, problem.y, 1), r"it returned a Solution"),
    ],
)
def test_a_failing_decoder_is_reported_with_its_cell_and_trial(fault, message):
    cell = {"scheme": "consensus", "R": 4, "p": 0.3, "L": 3, "I": 4, "M": 8}

    def mine(problem):
        return fault(problem) if (problem.cell, problem.trial) == (cell, 2) else problem.x

    place = "mine, in trial 2 of the cell scheme = consensus, R = 4, p = 0.3, L = 3, I = 4, M = 8"
    with pytest.raises(dcsmc.DecoderError, match=f"^{place}: {message}") as caught:
        dcsmc.evaluate(mine, **GRID | {"M": [6, 8]})
    assert caught.value.problem.cell == cell
    assert isinstance(caught.value.__cause__, ZeroDivisionError) == (fault is divide)


def test_an_interrupt_passes_through():
    def interrupted(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        dcsmc.evaluate(interrupted, **GRID)


def test_a_refusal_is_the_programs_and_comes_at_once():
    with pytest.raises(ValueError, match="trails") as caught:
        dcsmc.problems(trails=3)
    assert f"dcsmc: {caught.value}" == refusal("check", trails=3)
    with pytest.raises(ValueError, match="memory"):
        dcsmc.problems(N=100_000, M=10_000)
    with pytest.raises(ValueError, match=r"missing\.ini"):
        dcsmc.evaluate(bpdn, "missing.ini")
    with pytest.raises(TypeError, match="`ranks` is for `run`"):
        dcsmc.evaluate(bpdn, ranks=2)
    with pytest.raises(TypeError, match="dictionary of keys"):
        dcsmc.evaluate(bpdn, GRID)


def test_problems_come_lazily_and_in_any_thread():
    first, second = (dcsmc.problems(**GRID | {"trials": 4e9}) for _ in range(2))
    with ThreadPoolExecutor(1) as pool:
        for _ in range(15):
            assert_close(pool.submit(next, first).result().y, next(second).y)
            assert_close(next(first).y, pool.submit(next, second).result().y)


def test_abandoned_problems_leave_no_memory_behind():
    def mapped_bytes_after(count):
        for _ in range(count):
            assert len(list(itertools.islice(dcsmc.problems(N=300, p=0, L=9, I=1), 2))) == 2
        with open("/proc/self/statm") as file:
            return int(file.read().split()[0]) * os.sysconf("SC_PAGESIZE")

    before = mapped_bytes_after(3)
    assert mapped_bytes_after(30) - before < 10e6  # one alone takes more


@pytest.mark.slow
def test_precision_ends_the_trials_where_it_does_for_joint():
    keys = GRID | {"p": 0, "L": 3, "I": 40, "trials": 10**6, "precision": 0.1}
    joint, mine = dcsmc.run(**keys, decoder="joint", progress=False), dcsmc.evaluate(bpdn, **keys)
    assert mine.attrs["complete"] == 1
    assert mine.attrs["trials_done"] == joint.attrs["trials_done"] < 10**4


def test_the_result_plots_and_plans_like_any_other(tmp_path, capsys):
    keys = GRID | {"snr_db": 30, "p": 0.3, "L": 3, "trials": 200}
    joint = dcsmc.run(output=tmp_path / "a.h5", **keys, decoder="joint", progress=False)
    mine = dcsmc.evaluate(bpdn, tmp_path / "a.h5")
    ax = dcsmc.plot_nmse(joint, against="I")
    count = len(ax.lines)
    assert len(dcsmc.plot_nmse(mine, ax, against="I").lines) == 2 * count
    mine.to_netcdf(tmp_path / "mine.nc", engine="h5netcdf")
    xr.testing.assert_identical(dcsmc.load(tmp_path / "mine.nc"), mine)
    theirs = dcsmc.plan(joint, p=0.3, max_nmse=0.7)
    assert "The decoder joint must know" in capsys.readouterr().err
    ours = dcsmc.plan(mine, p=0.3, max_nmse=0.7, decoder="bpdn")
    assert "joint" not in capsys.readouterr().err + str(ours.attrs)
    assert ours["must_know"].isna().all()
    assert set(ours["decoder"]) == {"bpdn"}
    with pytest.raises(ValueError, match="it has bpdn"):
        dcsmc.plan(mine, p=0.3, max_nmse=0.7, decoder="omp")
    assert_close(ours["value"], theirs["value"], atol=1e-3)


@pytest.mark.slow
def test_the_examples_of_the_docs_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec("".join(examples("docs/python.md", "python")), {})
    assert "CERTIFIED [ 3 50]" in capsys.readouterr().out
