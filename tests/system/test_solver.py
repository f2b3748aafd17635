"""The solver's library on hard input, against CVXPY with Clarabel and by its own certificate."""

import subprocess

import cvxpy as cp
import numpy as np
import pytest
from libdcsmc import BASES, BUILD, METHODS, Solver, Status, certificate, moduli, paper_problems
from scipy import fft, stats

TOLERANCE = 1e-6
M, N = 12, 40


def analysis_matrix(basis, n):
    """Bᴴ."""
    if not isinstance(basis, str):
        return basis.T
    transform = {"dft": fft.fft, "dct": fft.dct}.get(basis)
    return transform(np.eye(n), norm="ortho", axis=0) if transform else np.eye(n)


def clarabel_optimum(a, y, epsilon, basis):
    """The least objective over complex θ, which assumes no conjugate symmetry."""
    psi = a @ analysis_matrix(basis, a.shape[1]).conj().T
    theta = cp.Variable(psi.shape[1], complex=np.iscomplexobj(psi))
    if epsilon > 0:
        fits = cp.norm(psi @ theta - y) <= epsilon
    else:  # Clarabel wants independent equations, and gains from orthonormal ones
        u, s, vh = np.linalg.svd(psi, full_matrices=False)
        kept = s > 1e-12 * s[0]
        fits = vh[kept] @ theta == (u[:, kept].conj().T @ y) / s[kept]
    problem = cp.Problem(cp.Minimize(cp.norm1(theta)), [fits])
    problem.solve(cp.CLARABEL, tol_feas=1e-9, tol_gap_abs=1e-9)
    assert problem.status == cp.OPTIMAL
    return problem.value


def solve_certified(a, y, epsilon, basis, method="auto"):
    answers = Solver(*a.shape, basis, method=method).solve(a, y, epsilon)
    gap, excess = certificate(a, y, epsilon, answers, basis)
    assert np.all(answers.info["status"] == Status.CERTIFIED)
    assert np.all(gap <= TOLERANCE)
    assert np.all(excess <= 1e-13)
    np.testing.assert_allclose(
        answers.info["objective"], moduli(answers.x, basis).sum(1), 1e-9, equal_nan=False
    )
    return answers


def assert_optimal(a, y, epsilon, basis):
    found = solve_certified(a, y, epsilon, basis).info["objective"][0]
    assert found == pytest.approx(clarabel_optimum(a, y, epsilon, basis), rel=2 * TOLERANCE)


def pick_basis(name, n):
    return stats.ortho_group.rvs(n, random_state=n) if name == "matrix" else name


def with_singular_values(a, values):
    u, _, vt = np.linalg.svd(a, full_matrices=False)
    return u * values @ vt


MATRICES = {
    "plain": lambda a: a,
    "zero column": lambda a: a * (np.arange(N) != 3),
    "repeated rows": lambda a: a[[0, 1, 2, 3, 4, 0, 1, 2, 2, 2, 5, 6]],
    "repeated columns": lambda a: a[:, np.arange(N) % 15],
    "condition number 1e6": lambda a: with_singular_values(a, np.logspace(0, -6, M)),
    "one node heard": lambda a: a * (np.arange(N) == 7),
    "five nodes heard": lambda a: a * (np.arange(N) % 8 == 1),
    "gains down to 1e-30": lambda a: a * np.logspace(0, -30, N),
    "M = 1": lambda a: a[:1],
    "M = N": lambda a: a[:, :M],
    "M > N": lambda a: a.T,
    "odd N": lambda a: a[:, :33],
    "prime N": lambda a: a[:, :37],
}


@pytest.fixture(params=[*BASES, "matrix"])
def basis_name(request):
    return request.param


@pytest.fixture(params=["portable", "avx2", "avx512"])
def _kernel(request, monkeypatch):
    monkeypatch.setenv("DCSMC_KERNEL", request.param)
    try:
        assert Solver(1, 1).kernel == request.param
    except ValueError as refusal:
        pytest.skip(str(refusal))


def hard_matrix(kind, rng):
    return MATRICES[kind](rng.normal(size=(M, N)))


@pytest.mark.parametrize("kind", MATRICES)
def test_hard_matrices_match_clarabel(kind, basis_name):
    rng = np.random.default_rng(1)
    a = hard_matrix(kind, rng)
    y = a @ rng.normal(size=a.shape[1])
    basis = pick_basis(basis_name, a.shape[1])
    for share in (0.3, 1e-2):
        assert_optimal(a, y, share * np.linalg.norm(y), basis)
    if kind != "gains down to 1e-30":  # with ε = 0 that optimum hangs on the last bits of y
        assert_optimal(a, y, 0, basis)


@pytest.mark.usefixtures("_kernel")
@pytest.mark.parametrize("kind", MATRICES)
def test_hard_matrices_are_certified_at_every_radius(kind, basis_name):
    rng = np.random.default_rng(2)
    shares = np.repeat([0, 1e-12, 1e-8, 1e-4, 0.1, 0.7, 1 - 1e-4, 1 - 1e-8, 1 - 1e-12], 4)
    if kind == "gains down to 1e-30":
        shares = shares[shares >= 1e-8]
    for _ in range(3):
        a = hard_matrix(kind, rng)
        y = rng.normal(size=(len(shares), a.shape[1])) @ a.T
        radii = shares * np.linalg.norm(y, axis=1)
        solve_certified(a, y, radii, pick_basis(basis_name, a.shape[1]))
    solve_certified(a, y[::4], radii[::4], pick_basis(basis_name, a.shape[1]), "admm")


def test_y_along_the_weakest_direction_of_an_ill_conditioned_matrix(basis_name):
    rng = np.random.default_rng(3)
    a = hard_matrix("condition number 1e6", rng)
    y = rng.normal(size=M)
    found = solve_certified(a, y, 0.1, pick_basis(basis_name, N)).info["objective"][0]
    expected = 1e6 * clarabel_optimum(1e6 * a, y, 0.1, pick_basis(basis_name, N))
    assert found == pytest.approx(expected, rel=2 * TOLERANCE)


@pytest.mark.parametrize("snr_db", range(-10, 81, 15))
def test_every_snr_matches_clarabel(snr_db):
    a, y, epsilon = paper_problems(np.random.default_rng(4), 20, 100, 1, 0.03 / 10 ** (snr_db / 10))
    assert_optimal(a, y[0], min(epsilon[0], 0.9 * np.linalg.norm(y)), "dft")


@pytest.mark.parametrize(("of_a", "of_y"), [(1e-8, 1e-8), (1e8, 1e8), (1e-8, 1e8), (1, 1e-8)])
def test_scaled_data_gives_the_scaled_optimum(of_a, of_y):
    a, y, epsilon = paper_problems(np.random.default_rng(5), M, N, 1, 1e-3)
    found = solve_certified(of_a * a, of_y * y, of_y * epsilon, "dft").info["objective"][0]
    expected = clarabel_optimum(a, y[0], epsilon[0], "dft")
    assert found * of_a / of_y == pytest.approx(expected, rel=2 * TOLERANCE)


def test_epsilon_about_the_norm_of_y(basis_name):
    a, (y,), _ = paper_problems(np.random.default_rng(6), M, N, 1, 1e-2)
    basis, norm = pick_basis(basis_name, N), np.linalg.norm(y)
    assert_optimal(a, y, 0.99 * norm, basis)
    # To first order, one coefficient takes up all of ‖y‖ − ε.
    barely = solve_certified(a, y, norm * (1 - 1e-7), basis).info["objective"][0]
    assert barely == pytest.approx(1e-7 * norm**2 / moduli(y @ a, basis).max(), rel=1e-5)
    zeros = solve_certified(a, np.array([y, 0 * y, 0 * y]), [norm * (1 + 1e-12), 0, 1], basis)
    assert not zeros.x.any()
    assert not zeros.info["objective"].any()


@pytest.mark.parametrize("kind", ["M > N", "repeated rows", "one node heard"])
def test_feasibility_ends_at_the_least_squares_residual(kind):
    rng = np.random.default_rng(7)
    a = hard_matrix(kind, rng)
    y = rng.normal(size=len(a))
    least = np.linalg.norm(a @ np.linalg.lstsq(a, y, rcond=None)[0] - y)
    assert_optimal(a, y, 1.001 * least, "dft")
    solve_certified(a, np.array([y, y]), [least, least * (1 + 1e-9)], "dft")
    beyond = Solver(*a.shape).solve(a, np.array([y, y]), [0, least * (1 - 1e-9)])
    assert np.all(beyond.info["status"] == Status.INFEASIBLE)


def test_a_sparse_signal_is_recovered_exactly_without_noise():
    a = np.random.default_rng(8).normal(size=(20, 100))
    x = np.cos(2 * np.pi * 7 * np.arange(100) / 100 + 1)
    np.testing.assert_allclose(solve_certified(a, a @ x, 0, "dft").x[0], x, atol=1e-11)


@pytest.mark.usefixtures("_kernel")
@pytest.mark.parametrize("method", METHODS)
def test_random_problems_over_the_snr_range(method):
    rng = np.random.default_rng(9)
    for _ in range(20 if method == "auto" else 2):
        variance = 0.03 / 10 ** rng.uniform(-1, 8, 500)
        solve_certified(*paper_problems(rng, 20, 100, 500, variance), "dft", method)


@pytest.mark.parametrize(
    ("m", "n", "basis"), [(200, 1000, "dft"), (200, 1009, "dct"), (500, 10007, "dft")]
)
def test_large_problems(m, n, basis):
    variance = [1e-2, 1e-4, 1e-6]
    solve_certified(*paper_problems(np.random.default_rng(10), m, n, 3, variance, 10), basis)


def inspect_library(*command):
    done = subprocess.run([*command, BUILD / "libdcsmc.so"], capture_output=True, check=True)
    return done.stdout.decode()


def test_the_library_exports_its_api_alone_and_needs_neither_mpi_nor_hdf5():
    exported = inspect_library("nm", "-D", "--defined-only", "--format=just-symbols").split()
    api = "create destroy factor kernel set_max_iterations set_method set_tolerance solve"
    api += " solve_with_dual"
    assert [name for name in exported if name[0] != "_"] == [f"dcs_bpdn_{f}" for f in api.split()]
    needed = [line for line in inspect_library("objdump", "-p").splitlines() if "NEEDED" in line]
    assert needed
    assert not [line for line in needed if "mpi" in line or "hdf5" in line]
