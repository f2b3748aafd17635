"""What the program makes of the words and the environment that start it."""

import os
import shutil
import subprocess

import pytest
from harness import BUILD, SMALL, dcsmc, messages, refusal, run

SRUN_WITHOUT_MPI = {"SLURM_STEP_NUM_TASKS": "2", "SLURM_PROCID": "0"}


def test_only_run_needs_mpi(tmp_path):
    assert dcsmc("--version", env=SRUN_WITHOUT_MPI).stdout.startswith("dcsmc ")
    dcsmc("theory", "-o", tmp_path / "out.h5", env=SRUN_WITHOUT_MPI, **SMALL)
    assert "0 of 40 trials" in dcsmc("show", tmp_path / "out.h5", env=SRUN_WITHOUT_MPI).stdout
    message = refusal("run", "-o", tmp_path / "out.h5", env=SRUN_WITHOUT_MPI, **SMALL)
    assert "no MPI between them" in message


def test_a_key_without_set_and_a_plot_command_get_directions(tmp_path):
    assert "write --set trials=10" in refusal("run", "-o", tmp_path / "a.h5", "trials=10")
    assert "python -m dcsmc RESULT.h5" in refusal("plot", tmp_path / "a.h5")


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="one core gives one thread anyway")
def test_a_rank_has_one_thread_unless_asked_and_a_change_is_warned_of(tmp_path, monkeypatch):
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    path, two = tmp_path / "out.h5", {"OPENBLAS_NUM_THREADS": "2"}
    assert run(path, env={"OMP_NUM_THREADS": "2"}, **SMALL).attrs["blas_threads"] == 1
    (warning,) = messages(dcsmc("run", "-q", "-o", path, env=two, **SMALL | {"trials": 41}))
    assert "blas_threads 1, not 2" in warning
    assert run(tmp_path / "two.h5", env=two, **SMALL).attrs["blas_threads"] == 2


def test_ctest_shows_a_unit_test_that_skipped(tmp_path):
    """With nothing on the PATH, the test of locales finds no localedef."""
    (tmp_path / "CTestTestfile.cmake").write_text(f'subdirs("{BUILD}/tests")')
    words = [shutil.which("ctest"), "--tests-regex", "test_input_parameters"]
    env = os.environ | {"PATH": str(tmp_path)}
    done = subprocess.run(words, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert "test_input_parameters (Skipped)" in done.stdout
    assert "skipped: the_locale" in (tmp_path / "Testing/Temporary/LastTest.log").read_text()
