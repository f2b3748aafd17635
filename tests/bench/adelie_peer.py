"""Solves group lassos with adelie: adelie_peer.py PROBLEMS.npz ANSWERS.npz.

adelie needs NumPy 1, so peers.py runs this in an environment of its own. The time is what adelie
reports for its C++ solver, at its best of three repeats.
"""

import sys

import adelie  # type: ignore[import-not-found]
import numpy as np

# This brings its objectives within 1e-5 of the optimum; those of dcsmc are within 1e-6.
TOLERANCE = 1e-13


def main() -> None:
    problems = np.load(sys.argv[1])
    theta, seconds = [], 0.0
    for psi, ys, penalties in zip(*(problems[k] for k in ("psi", "y", "penalty")), strict=True):
        rows, columns = psi.shape
        matrix = adelie.matrix.dense(np.asfortranarray(psi), n_threads=1)
        for y, penalty in zip(ys, penalties, strict=True):
            states = [
                adelie.grpnet(
                    matrix,
                    adelie.glm.gaussian(y),
                    groups=np.arange(0, columns, 2),
                    penalty=np.ones(columns // 2),
                    lmda_path=np.array([penalty / rows]),  # its loss is a mean over the rows
                    intercept=False,
                    early_exit=False,
                    tol=TOLERANCE,
                    progress_bar=False,
                )
                for _ in range(3)
            ]
            theta.append(states[0].betas.toarray()[-1])
            seconds += min(state.total_time for state in states)
    np.savez(sys.argv[2], theta=theta, seconds=seconds)


if __name__ == "__main__":
    main()
