"""Signals, time limits, kills and full disks: each leaves a file that goes on to the same bits."""

import os
import pty
import random
import re
import resource
import signal
import subprocess
import time
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import h5py
import pytest
from harness import (
    SMALL,
    assert_same_bits,
    command,
    dcsmc,
    environment,
    messages,
    refusal,
    run,
    trials_in,
    wait_for,
)

ENDLESS = {"trials": "4e9", "checkpoint_seconds": 0}


def ranks_of(job):
    """The processes that mpirun started, in order; or the job itself if there is no mpirun."""
    if job.args[0] != "mpirun":
        return [job.pid]
    listed = Path(f"/proc/{job.pid}/task/{job.pid}/children").read_text()
    return [int(pid) for pid in listed.split()]


def kill(processes):
    for pid in processes:
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)


@contextmanager
def endless_run(path, ranks=None, grid=SMALL, verb="run", hangup=signal.SIG_DFL, **keys):
    """A job that has made a checkpoint of its own, and is gone after the block."""
    before = trials_in(path)
    words = command(verb, "-o", path, ranks=ranks, **grid | ENDLESS | keys)
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    handling = partial(signal.signal, signal.SIGHUP, hangup)
    with subprocess.Popen(words, env=environment(), text=True, preexec_fn=handling, **pipes) as job:
        try:
            wait_for(lambda: trials_in(path) > before or job.poll() is not None)
            assert job.poll() is None, job.stderr.read()
            yield job
        finally:
            if job.poll() is None:
                kill(ranks_of(job))


def assert_goes_on_to_the_plain_bits(path, grid=SMALL, ranks=None):
    keys = grid | {"trials": trials_in(path) + 30}
    assert "ran 30 trials" in dcsmc("run", "-o", path, ranks=ranks, **keys).stderr
    run(path.with_name("plain.h5"), **keys)
    assert_same_bits(path, path.with_name("plain.h5"))


SIGNALS = ["SIGUSR1", "SIGUSR2", "SIGTERM", "SIGINT", "SIGHUP", "SIGXCPU"]


@pytest.mark.parametrize(
    ("name", "ranks", "target"),
    [*((name, None, 0) for name in SIGNALS), ("SIGUSR1", 3, 0), ("SIGTERM", 3, 2)],
)
def test_a_signal_to_one_rank_stops_all(tmp_path, name, ranks, target):
    with endless_run(tmp_path / "out.h5", ranks) as job:
        os.kill(ranks_of(job)[target], signal.Signals[name])
        log = job.communicate(timeout=60)[1]
    assert job.returncode == 75
    assert log.count("stopped by a signal, and saved") == 1
    assert_goes_on_to_the_plain_bits(tmp_path / "out.h5")


def test_the_command_in_capitals_catches_signals_too(tmp_path):
    with endless_run(tmp_path / "out.h5", verb="RUN") as job:
        job.terminate()
        assert job.wait(timeout=60) == 75


def test_under_nohup_a_hangup_changes_nothing(tmp_path):
    path = tmp_path / "out.h5"
    with endless_run(path, hangup=signal.SIG_IGN) as job:
        job.send_signal(signal.SIGHUP)
        for _ in range(4):  # a stop would take up to three batches
            then = trials_in(path)
            wait_for(lambda then=then: trials_in(path) > then or job.poll() is not None)
        assert job.poll() is None


def test_a_time_limit_saves_what_no_checkpoint_has(tmp_path):
    keys = SMALL | {"trials": "4e9"}
    done = dcsmc("run", "-o", tmp_path / "out.h5", "--time-limit", "0:01", status=75, **keys)
    assert "ahead of the time limit, and saved; the same command goes on" in done.stderr
    assert_goes_on_to_the_plain_bits(tmp_path / "out.h5")


def test_a_forced_run_that_stops_says_to_go_on_without_force(tmp_path):
    words = ("run", "-o", tmp_path / "out.h5", "--force", "--time-limit", "0.001s")
    assert "the same command without --force goes on" in dcsmc(*words, status=75, **SMALL).stderr


def test_slurms_end_time_is_a_time_limit(tmp_path):
    end = {"SLURM_JOB_END_TIME": str(int(time.time()) + 3)}
    dcsmc("run", "-o", tmp_path / "out.h5", status=75, env=end, ranks=2, trials="4e9", timeout=60)
    assert trials_in(tmp_path / "out.h5") > 0


def test_a_job_whose_limit_was_extended_runs_on(tmp_path):
    """The end time in the environment has passed, and squeue says that an hour is left."""
    squeue = tmp_path / "squeue"
    squeue.write_text('#!/bin/sh\n[ -n "$SQUEUE_USERS" ] || echo 7 1:00:00\n')
    squeue.chmod(0o755)
    env = {
        "SLURM_JOB_ID": "7",
        "SLURM_JOB_END_TIME": str(int(time.time()) - 5),
        "SQUEUE_USERS": "nobody",
        "PATH": f"{tmp_path}:{os.environ['PATH']}",
    }
    assert run(tmp_path / "out.h5", env=env, **SMALL).attrs["complete"] == 1
    dcsmc("run", "-o", tmp_path / "ended.h5", env=env | {"SLURM_JOB_ID": "8"}, status=75, **SMALL)


def half_written(path):
    """Temporary files, but for the one byte that proves the folder writable."""
    found = []
    for temporary in path.parent.glob(f".{path.name}.tmp-*"):
        with suppress(FileNotFoundError):
            found += [temporary] * (temporary.stat().st_size > 1)
    return found


@pytest.mark.slow
def test_kills_at_any_moment_on_changing_ranks(tmp_path):
    rng, path, grid = random.Random(1), tmp_path / "out.h5", {"decoder": "calibrated"}
    kills = during_a_write = 0
    while kills < 24 or during_a_write < 4:
        assert kills < 100, "no kill fell within a write"
        with endless_run(path, rng.choice([None, 2, 3, 5]), grid) as job:
            processes = ranks_of(job)
            time.sleep(rng.uniform(0, 0.3))
            if kills % 2:
                wait_for(lambda: half_written(path), nap=0)
            kill(processes if kills % 3 else [rng.choice(processes)])
            assert job.wait(timeout=60) not in (0, 75)
        kills += 1
        during_a_write += bool(half_written(path))
        dcsmc("show", path)  # verifies the checksum
    assert_goes_on_to_the_plain_bits(path, grid, ranks=2)
    assert sorted(p.name for p in tmp_path.iterdir()) == ["out.h5", "plain.h5"]


def test_a_reader_holding_the_file_keeps_its_snapshot(tmp_path):
    path = tmp_path / "out.h5"
    with endless_run(path, ranks=2) as job, h5py.File(path) as held:
        then = held.attrs["trials_done"]
        wait_for(lambda: trials_in(path) > then)
        job.send_signal(signal.SIGUSR1)
        assert job.wait(timeout=60) == 75
        assert held["state/trials"][:].tolist() == [[0, then]]
        assert_goes_on_to_the_plain_bits(path)


@pytest.mark.slow
def test_a_second_job_on_one_output_is_turned_away(tmp_path):
    path = tmp_path / "out.h5"
    with endless_run(path, grid={"decoder": "paper"}) as job:
        assert "in use by another job" in refusal("run", "-o", path, "--force", seed=2)
        job.terminate()
        assert job.wait(timeout=60) == 75
    assert_goes_on_to_the_plain_bits(path, {"decoder": "paper"})


def test_a_failure_on_one_rank_ends_the_job_with_one_message(tmp_path):
    alone = command("run", "-o", tmp_path / "out.h5", trials="4e9")
    words = [*command(ranks=2)[:-1], *alone, ":", "-n", "1", "env", "DCSMC_KERNEL=abacus", *alone]
    done = subprocess.run(words, env=environment(), capture_output=True, text=True, timeout=60)
    (message,) = messages(done)
    assert done.returncode == 2
    assert re.search("rank 2: .*abacus", message)


def test_a_write_that_fails_leaves_the_last_checkpoint(tmp_path):
    path = tmp_path / "out.h5"
    run(path, **SMALL)
    before = path.read_bytes()

    def cap_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) // 2,) * 2)

    done = dcsmc("run", "-o", path, status=1, preexec_fn=cap_file_size, **SMALL | ENDLESS)
    assert "File too large" in messages(done)[0]
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]


def test_a_full_disk_ends_all_ranks_and_leaves_the_last_checkpoint(tmp_path):
    path, disk = tmp_path / "out.h5", tmp_path / "disk"
    run(path, **SMALL)
    before = path.read_bytes()
    disk.mkdir()
    mount = f"mount -t tmpfs -o size={len(before) * 3 // 2} none disk"
    if subprocess.run(["unshare", "--mount", "sh", "-c", mount], cwd=tmp_path).returncode != 0:
        pytest.skip("this user may not mount a small disk")
    script = f'{mount}; mv out.h5 disk; "$@"; status=$?; cp -a disk/. .; exit $status'
    job = command("run", "-o", "disk/out.h5", ranks=3, **SMALL | ENDLESS)
    done = subprocess.run(
        ["unshare", "--mount", "sh", "-c", script, "sh", *job],
        cwd=tmp_path,
        env=environment(),
        capture_output=True,
        text=True,
        timeout=60,
    )
    (message,) = messages(done)
    assert done.returncode == 1
    assert "No space left on device" in message
    assert path.read_bytes() == before
    assert sorted(tmp_path.iterdir()) == [disk, path]


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_terminal_gets_a_bar_and_a_log_gets_plain_lines(tmp_path, ranks):
    words = ["run", "-o", tmp_path / "out.h5", "--time-limit", "1s", "--set", "trials=1e6"]
    screen, terminal = pty.openpty()
    line = command(*words, ranks=ranks)
    subprocess.run(line, env=environment(), stdin=subprocess.DEVNULL, stderr=terminal, timeout=60)
    shown = os.read(screen, 4096).decode(errors="replace")
    os.close(screen)
    os.close(terminal)
    assert re.search(r"\r\[[# ]+\] \d+/1000000 trials \(\d+%\), [\d.]+/s, .* left", shown)
    log = dcsmc(*words, status=75, ranks=ranks)
    assert messages(log)
    assert "\033" not in log.stderr
    assert not messages(dcsmc(*words, "--quiet", status=75, ranks=ranks))
