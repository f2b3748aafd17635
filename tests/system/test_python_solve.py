"""dcsmc.solve: the program's answers, from whatever arrays Python has."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import dcsmc
import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.fft
import scipy.sparse
from harness import assert_close, load
from harness import dcsmc as program

RNG = np.random.default_rng(5)
A, Y, EPSILON = RNG.normal(size=(12, 30)), RNG.normal(size=(9, 12)), RNG.uniform(0.2, 1.5, 9)
BASIS = np.linalg.qr(RNG.normal(size=(30, 30)))[0]
ANALYSIS = {
    "dft": np.fft.fft(np.eye(30), axis=0, norm="ortho"),
    "dct": scipy.fft.dct(np.eye(30), axis=0, norm="ortho"),
    "identity": np.eye(30),
    "matrix": BASIS.T,
}


@pytest.mark.parametrize("basis", ANALYSIS)
def test_answers_are_the_programs_and_carry_their_certificate(basis, tmp_path):
    answer = dcsmc.solve(A, Y, EPSILON, BASIS if basis == "matrix" else basis)
    objective = np.abs(answer.x @ ANALYSIS[basis].T).sum(axis=1)
    bound = (Y * answer.dual).sum(axis=1) - EPSILON * np.linalg.norm(answer.dual, axis=1)
    assert np.all(answer.status == dcsmc.Status.CERTIFIED)
    assert np.all(np.linalg.norm(answer.x @ A.T - Y, axis=1) <= EPSILON * (1 + 1e-9))
    assert np.all(np.abs(answer.dual @ A @ ANALYSIS[basis].T) <= 1 + 1e-9)
    assert_close(answer.objective, objective, rtol=1e-10)
    assert_close(bound, objective, rtol=1.001e-6)

    with h5py.File(tmp_path / "in.h5", "w") as file:
        file["A"], file["y"], file["epsilon"], file["basis"] = A, Y, EPSILON, BASIS
    program("solve", tmp_path / "in.h5", "-o", tmp_path / "out.h5", basis=basis)
    written = load(tmp_path / "out.h5")
    for name in ("x", "objective", "gap", "iterations"):
        assert_close(getattr(answer, name), written[name])


def test_one_problem_has_no_leading_axis():
    one, many = dcsmc.solve(A, Y[0], 0.5), dcsmc.solve(A, Y[:1], 0.5)
    assert one.status is dcsmc.Status.CERTIFIED
    assert (one.x.shape, one.dual.shape, many.x.shape) == ((30,), (12,), (1, 30))
    for name in ("x", "objective", "gap", "iterations", "dual"):
        assert_close(getattr(one, name), getattr(many, name)[0])
    assert_close(dcsmc.solve(A, Y, 0.5).x, dcsmc.solve(A, Y, [0.5] * 9).x)
    assert dcsmc.solve(A, Y[:0], 0.5).x.shape == (0, 30)


def read_only(array):
    return np.frombuffer(array.tobytes()).reshape(array.shape)


@pytest.mark.parametrize(
    "form",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        pd.DataFrame,
        read_only,
        lambda array: np.repeat(array, 2, axis=1)[:, ::2],
        lambda array: array[::-1].copy()[::-1],
        *(lambda array, t=t: array.astype(t) for t in ("f2", "f4", ">f8", "g", "u1", "i8", "O")),
    ],
)
def test_any_real_array_will_do(form):
    rng = np.random.default_rng(6)
    a, y = (rng.integers(0, 9, shape).astype(float) for shape in [(12, 30), (2, 12)])
    assert_close(dcsmc.solve(form(a), form(y), np.float32(1)).x, dcsmc.solve(a, y, 1.0).x)


def test_no_answer_depends_on_an_earlier_call():
    a, basis = A.copy(), BASIS.copy()
    first = dcsmc.solve(a, Y, EPSILON, basis)
    kept = first.x.copy()
    a *= 2
    basis[:] = np.eye(30)
    second = dcsmc.solve(a, Y, EPSILON, basis)
    assert_close(second.objective, dcsmc.solve(a, Y, EPSILON, "identity").objective, rtol=2e-6)
    with pytest.raises(ValueError, match="orthonormal"):
        dcsmc.solve(a, Y, EPSILON, 2 * basis)
    assert_close(first.x, kept)
    assert_close(dcsmc.solve(A, Y, EPSILON, BASIS).x, kept)


def test_settings_reach_the_solver():
    loose, tight = (dcsmc.solve(A, Y, 0.1, tolerance=t, method="admm") for t in (1e-2, 1e-9))
    assert np.all(tight.gap <= 1e-9)
    assert np.all(loose.iterations < tight.iterations)
    with pytest.warns(RuntimeWarning, match="9 unconverged of 9"):
        dcsmc.solve(A, Y, 0.1, max_iterations=1, method="admm")


def test_a_problem_with_no_answer_gets_a_status_and_a_warning():
    with pytest.warns(RuntimeWarning, match="1 infeasible, 2 invalid of 4") as caught:
        answer = dcsmc.solve([[1, 0], [1, 0]], [[1, 1], [1, 2], [np.nan, 1], [1, 1]], [0, 0, 0, -1])
    assert list(answer.status) == [0, 2, 3, 3]
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"A": A[0]}, "A must be a matrix"),
        ({"A": A * 1j}, "A must hold real numbers, not complex128"),
        ({"A": scipy.sparse.csr_array(A)}, "toarray"),
        ({"A": np.empty((12, 0))}, "the matrix is 12×0"),
        ({"y": Y.T}, r"not \(12, 9\); pass y.T"),
        ({"y": [[1, 2], [3]]}, "y is not a dense array"),
        ({"y": np.ma.masked_less(Y, 0)}, "y has masked entries"),
        ({"epsilon": [1, 2]}, "one for each of the 9 problems"),
        ({"epsilon": None}, "epsilon must hold real numbers"),
        ({"basis": "wavelet"}, "basis: 'wavelet' is not dft, dct or identity"),
        ({"basis": np.eye(12)}, "basis must be 30×30"),
        ({"tolerance": 2}, "tolerance: "),
        ({"max_iterations": 2**32 + 1}, "max_iterations: "),
        ({"method": "simplex"}, "method: .*auto or admm"),
    ],
)
def test_bad_arguments_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        dcsmc.solve(**({"A": A, "y": Y, "epsilon": 0.5} | change))


def test_threads_do_not_share_a_workspace():
    matrices = np.random.default_rng(7).normal(size=(60, 12, 30))
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda a: dcsmc.solve(a, Y, 0.1).x, matrices))
    assert_close(together, [dcsmc.solve(a, Y, 0.1).x for a in matrices])


def test_python_runs_during_a_solve():
    """Were the GIL held, this thread would see the other's CPU clock only jump over the solve."""
    rng = np.random.default_rng(8)
    a, y, seen = rng.normal(size=(40, 200)), rng.normal(size=(400, 40)), []
    solved, release = threading.Event(), threading.Event()
    worker = threading.Thread(target=lambda: (dcsmc.solve(a, y, 0.1), solved.set(), release.wait()))
    worker.start()
    clock = time.pthread_getcpuclockid(worker.ident)
    while not solved.wait(0.001) and worker.is_alive():
        seen.append(time.clock_gettime(clock))
    total = time.clock_gettime(clock)
    release.set()
    assert any(0.25 * total < moment < 0.75 * total for moment in seen)
