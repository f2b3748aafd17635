"""Runs the program as a user does, and reads what it writes."""

import os
import re
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("DCSMC_BUILD", ROOT / "build")).resolve()
PROGRAM = BUILD / "dcsmc"
JOBS = ROOT / "jobs"

# Measured data sets, which are not ours to ship. Their tests skip without them.
DATA = Path(os.environ.get("DCSMC_DATA", ROOT.parent / "shared" / "data"))
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="DCSMC_DATA names no measured data")

ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    # After a rank exits with a status other than 0, mpirun would sleep for seconds.
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    "OMPI_MCA_mpi_yield_when_idle": "1",  # tests run side by side, on few cores
}

# A grid on which a trial takes well under a millisecond.
SMALL = {"p": "0, 0.3", "L": "1, 5, 20", "I": "0, 20, 60", "trials": 40}


def slow(*values):
    """Values of a parameter that only tests/run.sh --all tries."""
    return [pytest.param(value, marks=pytest.mark.slow) for value in values]


def command(*words, ranks=None, program=PROGRAM, **keys):
    """A command line. Keyword arguments become --set; with `ranks`, mpirun starts it."""
    launcher = ["mpirun", "--oversubscribe", "--bind-to", "none", "-n", ranks] if ranks else []
    sets = [word for key, value in keys.items() for word in ("--set", f"{key}={value}")]
    return [str(word) for word in (*launcher, program, *words, *sets)]


def environment(extra=None):
    return {**os.environ, **ENVIRONMENT, **(extra or {})}


def dcsmc(*words, status=0, env=None, timeout=300, cwd=None, preexec_fn=None, **options):
    """Runs a command to its end, and checks its exit status."""
    done = subprocess.run(
        command(*words, **options),
        env=environment(env),
        cwd=cwd,
        preexec_fn=preexec_fn,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=timeout,
    )
    assert done.returncode == status, done.stderr
    return done


def messages(done):
    """The program's own lines on standard error, without those of mpirun."""
    return [line for line in done.stderr.splitlines() if line.startswith("dcsmc: ")]


def refusal(*words, **options):
    """The one message with which a command refuses its input."""
    (message,) = messages(dcsmc(*words, status=2, **options))
    return message


def load(path):
    return xr.load_dataset(path, engine="h5netcdf")


def run(path, *words, **options):
    dcsmc("run", *words, "-o", path, **options)
    return load(path)


def theory(path, *words, **options):
    dcsmc("theory", *words, "-o", path, **options)
    return load(path)


def bits(path):
    """The contents of every data set in a file, /state included."""
    found = {}

    def visit(name, item):
        if isinstance(item, h5py.Dataset):
            values = item[()]
            raw = values.tolist() if values.dtype == object else values.tobytes()
            found[name] = (values.shape, raw)

    with h5py.File(path) as file:
        file.visititems(visit)
    return found


def assert_same_bits(path, other):
    ours, theirs = bits(path), bits(other)
    assert "consensus_zeta" in ours
    assert ours.keys() == theirs.keys()
    assert [name for name in ours if ours[name] != theirs[name]] == []


def assert_close(actual, expected, atol=0.0, rtol=0.0):
    """Unlike NumPy's default, this fails on NaN even if both sides have it."""
    assert np.size(actual) > 0
    np.testing.assert_allclose(actual, expected, atol=atol, rtol=rtol, equal_nan=False)


def assert_within(actual, expected, error, sigmas=4.5):
    """4.5 standard errors leave a chance of 1 in 1,000 that any of 150 true values fails."""
    miss = np.abs(actual - expected) / (error + 1e-10)
    assert np.size(miss) > 0, "nothing to compare"  # xarray keeps only the labels that all share
    assert np.all(np.isfinite(error))
    assert np.all(miss <= sigmas), f"off by {float(np.max(np.asarray(miss))):.1f} standard errors"


def assert_simulated_is_exact(result, schemes=("clustering", "consensus")):
    for scheme in schemes:
        zeta = result[f"{scheme}_zeta"]
        error = result[f"{scheme}_zeta_stderr"].sel(criterion="simulated")
        exact = zeta.sel(criterion="exact", drop=True)
        assert_within(zeta.sel(criterion="simulated"), exact, error)
        assert np.all(error < 0.05 * exact), "too noisy to show anything"


def examples(page, language):
    """The fenced blocks of one language in a page of the docs."""
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def peak_bytes(*words, **keys):
    """The largest resident size of a run on one rank. GNU time forks it, so none of it is ours."""
    line = ["time", "--format=%M", *command(*words, **keys)]
    done = subprocess.run(line, env=environment(), capture_output=True, text=True, check=True)
    return 1024 * int(done.stderr.split()[-1])


def wait_for(condition, seconds=120, nap=0.02):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(nap)


def trials_in(path):
    """Reads as a notebook would, while a job may be writing."""
    if not Path(path).exists():
        return 0
    with h5py.File(path) as file:
        return int(file.attrs["trials_done"])
