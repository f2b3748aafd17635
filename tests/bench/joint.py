"""Benchmarks a cell of the decoder `joint` beside NumPy's SVD followed by SPAMS, on one core.

The peer gets the packets of the same trials from `dcsmc trial`, and must reach the same NMSE.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # read when NumPy loads
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))

import numpy as np
import spams  # type: ignore[import-untyped]
import xarray as xr
from harness import PROGRAM, dcsmc, load
from libdcsmc import Array
from runs import print_header, print_row, seconds_a_trial

KEYS = {"scheme": "consensus", "decoder": "joint", "basis": "dct", "p": 0}
ROUNDS = (1, 2, 3, 4, 5)
PEER_TRIALS, TRIALS, REPEATS = 10, 1000, 5
NO_WORK = KEYS | {"scheme": "direct", "L": 1, "trials": TRIALS}
WEAKEST_DIRECTION = 1e-5


def decode(a: Array, gains: Array, packets: Array, basis: Array, epsilon: float) -> Array:
    stacked = (gains[:, None, :] * a).reshape(-1, a.shape[1])
    u, s, vt = np.linalg.svd(stacked, full_matrices=False)
    kept = s > WEAKEST_DIRECTION * s[0]
    y = packets.ravel() @ u[:, kept] / s[kept]
    psi = np.asfortranarray(vt[kept] @ basis)
    theta = spams.lasso(y[:, None], D=psi, mode=1, lambda1=epsilon**2, numThreads=1)
    return np.asarray(basis @ theta.toarray()[:, 0])


def by_peer(trial: xr.Dataset) -> tuple[float, float]:
    """The least seconds, and how far the NMSE is from that of dcsmc."""
    count, x = int(trial.arrived), trial.x.values
    arrays = trial.A, trial.packet_gain[:count], trial.packet_values[:count], trial.basis
    arguments = [array.values for array in arrays]
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        estimate = decode(*arguments, epsilon=float(trial.epsilon))
        times.append(time.process_time() - start)
    return min(times), abs(np.sum((estimate - x) ** 2) / np.sum(x**2) - float(trial.nmse))


def exported_trials(reporters: int, rounds: int) -> list[xr.Dataset]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "trials.h5")
        dcsmc("trial", "--index", f"0:{PEER_TRIALS - 1}", "-o", path, L=reporters, I=rounds, **KEYS)
        trials = load(path).sel(scheme="consensus", decoder="joint")
    return [trials.isel(trial=index) for index in range(PEER_TRIALS)]


def main() -> None:
    """The time of dcsmc is that of whole trials, less that of their draws and their ideal sink."""
    print_header("L", "Rows", "dcsmc, µs", "SVD and SPAMS, µs", "Ratio", "Median NMSE difference")
    for reporters in (2, 4, 5, 10, 40):
        trials = [trial for rounds in ROUNDS for trial in exported_trials(reporters, rounds)]
        seconds, differences = np.transpose([by_peer(trial) for trial in trials])
        keys = KEYS | {"L": reporters, "I": ",".join(map(str, ROUNDS)), "trials": TRIALS}
        whole, rest = seconds_a_trial([(PROGRAM, keys), (PROGRAM, NO_WORK)], REPEATS)
        ours = 1e6 * (whole - rest) / len(ROUNDS)
        theirs = 1e6 * seconds.mean()
        rows = np.mean([trial.stacked_rows for trial in trials])
        figures = f"{rows:.0f}", f"{ours:.0f}", f"{theirs:,.0f}", f"{theirs / ours:.1f}"
        print_row(reporters, *figures, f"{np.median(differences):.0e}")


if __name__ == "__main__":
    main()
