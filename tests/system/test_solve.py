"""`dcsmc solve`: the library's answers, from and to files."""

import h5py
import numpy as np
import pytest
from harness import assert_close, dcsmc, load, refusal
from libdcsmc import BASES, Solver, Status, paper_problems
from scipy import stats


@pytest.fixture
def problems():
    arrays = paper_problems(np.random.default_rng(1), 8, 24, 5, 1e-3)
    return dict(zip(("A", "y", "epsilon"), arrays, strict=True))


def write(folder, arrays):
    with h5py.File(folder / "problems.h5", "w") as file:
        file.update(arrays)
    return ["solve", folder / "problems.h5", "-o", folder / "out.h5"]


def solve(folder, arrays, **options):
    dcsmc(*write(folder, arrays), **options)
    return load(folder / "out.h5")


@pytest.mark.parametrize("name", [*BASES, "matrix"])
def test_each_basis_gives_the_librarys_answers(tmp_path, problems, name):
    matrix = stats.ortho_group.rvs(24, random_state=1)
    found = solve(tmp_path, problems | {"basis": matrix}, basis=name)
    expected = Solver(8, 24, matrix if name == "matrix" else name).solve(*problems.values())
    assert_close(found.x, expected.x, atol=1e-9)
    assert_close(found.objective, expected.info["objective"], rtol=1e-9)
    assert np.all(found.gap <= 1e-6)
    assert found.attrs["solve_seconds"] > 0


def test_bad_problems_in_a_stack_spoil_no_others(tmp_path, problems):
    alone = solve(tmp_path, problems)
    stack = {name: np.stack([values] * 3) for name, values in problems.items()}
    stack["y"][0, 1, 0] = stack["A"][1, 0, 0] = np.nan
    stack["A"][2] = 0
    found = solve(tmp_path, stack, ranks=2)
    assert found.status[0].values.tolist() == [0, Status.INVALID, 0, 0, 0]
    assert np.all(found.status[1] == Status.INVALID)
    assert np.all(found.status[2] == Status.INFEASIBLE)
    assert_close(found.x[0, 2:], alone.x[2:])


@pytest.mark.parametrize("kind", ["i2", "f4", ">f8"])
def test_other_number_types_are_converted(tmp_path, problems, kind):
    whole = {name: np.round(100 * values) for name, values in problems.items()}
    expected = solve(tmp_path, whole)
    assert expected.x.any()
    assert_close(solve(tmp_path, {k: v.astype(kind) for k, v in whole.items()}).x, expected.x)


@pytest.mark.parametrize("ranks", [None, 2])
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"epsilon": None}, "'epsilon' is missing"),
        ({"y": np.ones((5, 7))}, "'y' has the shape (5, 7)"),
        ({"y": np.ones((8, 5))}, "should have a row of 8 values"),
        ({"y": np.ones((1, 5, 8))}, "(M, N) and either (M) or (B, M)"),
        ({"epsilon": np.ones(4)}, "'epsilon' has the shape (4)"),
        ({"A": np.ones((8, 0))}, "nothing to solve"),
        ({"A": np.ones((8, 24), complex)}, "'A' should hold real numbers"),
    ],
)
def test_misshapen_input_is_refused(tmp_path, problems, ranks, change, cause):
    arrays = {name: values for name, values in (problems | change).items() if values is not None}
    assert cause in refusal(*write(tmp_path, arrays), ranks=ranks)
    assert not (tmp_path / "out.h5").exists()


def test_a_size_past_the_memory_is_refused_before_reading(tmp_path, problems):
    words = write(tmp_path, {"y": problems["y"], "epsilon": problems["epsilon"]})
    with h5py.File(words[1], "r+") as file:
        file.create_dataset("A", (8, 10**12), "f8", chunks=(1, 1000))
    assert "of memory" in refusal(*words)


def test_the_input_is_not_taken_for_the_output(tmp_path, problems):
    source = write(tmp_path, problems)[1]
    before = source.read_bytes()
    assert "--force" in refusal("solve", source, "-o", source)
    assert source.read_bytes() == before
