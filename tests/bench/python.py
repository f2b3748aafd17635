"""What the Python package adds to the time of the C code, in `solve` and in `evaluate`.

Needs an idle core, and the build in $DCSMC_BUILD or build/.
"""

import ctypes
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))

import dcsmc
import h5py
import numpy as np
from dcsmc import _trials
from harness import dcsmc as program
from runs import choose


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def least(repeats: int, *timers: Callable[[], float]) -> list[float]:
    """Each one's least time. They take turns, so that a slow spell meets them all."""
    return list(np.min([[timer() for timer in timers] for _ in range(repeats)], axis=0))


def solve_row(m: int, n: int, basis: str, share: float, count: int = 50) -> str:
    """`dcsmc solve` times the same calls of the solver from C: one y for each load of A."""
    rng = np.random.default_rng(1)
    a, ys = rng.normal(size=(m, n)), rng.normal(size=(count, m))
    epsilons = share * np.linalg.norm(ys, axis=1)
    matrix = np.linalg.qr(rng.normal(size=(n, n)))[0]
    given = matrix if basis == "matrix" else basis
    pairs = list(zip(ys, epsilons.tolist(), strict=True))

    def in_python() -> None:
        for y, epsilon in pairs:
            dcsmc.solve(a, y, epsilon, given)

    with tempfile.TemporaryDirectory() as folder:
        problems, answers = Path(folder, "in.h5"), Path(folder, "out.h5")
        with h5py.File(problems, "w") as file:
            file["A"], file["basis"] = np.broadcast_to(a, (count, m, n)), matrix
            file["y"], file["epsilon"] = ys[:, None], epsilons[:, None]

        def in_c() -> float:
            program("solve", problems, "-o", answers, basis=basis)
            with h5py.File(answers) as file:
                return float(file.attrs["solve_seconds"])

        python, c = (1e6 * t / count for t in least(25, partial(seconds, in_python), in_c))
    return f"| {m}×{n} | {basis} | {share:g} | {python:.1f} | {c:.1f} | {python - c:.1f} |"


def solve() -> None:
    print("| M×N | Basis | ε/‖y‖ | dcsmc.solve, µs | From C, µs | Overhead, µs |")
    print("|---|---|---|---|---|---|")
    # With ε above ‖y‖ the answer is 0, and little but the overhead is left.
    for case in [(2, 4, "identity", 2), (20, 100, "dft", 2), (20, 100, "dft", 0.7)]:
        print(solve_row(*case))
    print(solve_row(20, 100, "matrix", 0.7))


def evaluate() -> None:
    keys = {"p": [0, 0.2], "L": [1, 2, 5], "I": [1, 2, 5, 10], "trials": 200}
    count, zeros = sum(1 for _ in dcsmc.problems(**keys)), np.zeros(100)

    def trials_alone() -> None:
        """The C code's steps, with no Problem made of them and no result read."""
        trials = _trials.Trials(None, keys)
        step, error = trials._library.dcs_bridge_trials_step, ctypes.byref(trials._error)
        while step(trials._handle, error) == 0 and trials._step.kind != _trials.END:
            pass

    def whole(decode: Callable[[dcsmc.Problem], np.ndarray], **changes: int) -> Callable[[], float]:
        return lambda: seconds(lambda: dcsmc.evaluate(decode, progress=False, **keys | changes))

    c, python, fixed = least(
        5, partial(seconds, trials_alone), whole(lambda _: zeros), whole(lambda _: zeros, trials=1)
    )
    print(f"{count} problems, with a decoder that returns zeros")
    print(f"  the C code's steps: {1e6 * c / count:.1f} µs a problem")
    print(f"  evaluate: {1e6 * python / count:.1f} µs a problem")
    print(f"  overhead: {1e6 * (python - c) / count:.1f} µs a problem, all included")
    print(f"  of which once a call, to write and read the result: about {1e3 * fixed:.0f} ms")


if __name__ == "__main__":
    choose(__doc__, {"solve": solve, "evaluate": evaluate})
