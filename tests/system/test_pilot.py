"""The pilot and the set-up obey the time limit, and the pilot is saved like any other work."""

import json
import os
import pty
import re
import signal
import subprocess
import time

import h5py
import pytest
from harness import SMALL, assert_same_bits, command, dcsmc, environment, messages, wait_for

LOSSY = SMALL | {"link_loss": 0.2, "decoder": "calibrated", "trials": 6}
INSTANT = "0.001s"  # leaves time for the one batch that is always run: a trial for each rank


def pilot_trials_in(path):
    if not path.exists():
        return 0
    with h5py.File(path) as file:
        return int(file["state/pilot_trials"][0]) if "pilot_trials" in file["state"] else 0


def test_a_pilot_cut_into_pieces_ends_in_the_bits_of_one_run(tmp_path):
    path, keys = tmp_path / "cut.h5", LOSSY | {"pilot_trials": 12}
    counts = [0]
    for ranks in (None, 3, None, 2):
        words = ("run", "-o", path, "--time-limit", INSTANT, "--json")
        report = json.loads(dcsmc(*words, status=75, ranks=ranks, **keys).stdout)
        counts.append(pilot_trials_in(path))
        assert report == {"finished": False, "new_trials": 0, "new_pilot_trials": ranks or 1}
    assert counts == [0, 1, 4, 5, 7]
    assert "12 of its 12 trials, 5 of them new" in dcsmc("run", "-o", path, ranks=2, **keys).stderr
    dcsmc("run", "-o", tmp_path / "plain.h5", **keys)
    assert_same_bits(path, tmp_path / "plain.h5")
    more = json.loads(dcsmc("run", "-o", path, "--json", **keys | {"trials": 8}).stdout)
    assert more == {"finished": True, "new_trials": 2, "new_pilot_trials": 0}


def test_a_kill_during_the_pilot_loses_only_what_came_after_the_checkpoint(tmp_path):
    path, keys = tmp_path / "out.h5", LOSSY | {"pilot_trials": "1e7", "checkpoint_seconds": 0}
    with subprocess.Popen(command("run", "-o", path, **keys), env=environment()) as job:
        try:
            wait_for(lambda: pilot_trials_in(path) > 0)
        finally:
            job.kill()
    saved = pilot_trials_in(path)
    dcsmc("run", "-o", path, "--time-limit", INSTANT, status=75, **keys)
    assert pilot_trials_in(path) == saved + 1


def test_merged_shards_have_one_pilot(tmp_path):
    keys = LOSSY | {"pilot_trials": 5}
    shards = [tmp_path / f"{k}.h5" for k in range(3)]
    dcsmc("run", "-o", shards[0], "--shard", "0/3", "--time-limit", INSTANT, status=75, **keys)
    for k in (1, 2):
        dcsmc("run", "-o", shards[k], "--shard", f"{k}/3", **keys)
    dcsmc("merge", *shards, "-o", tmp_path / "merged.h5")
    assert "the pilot has" not in dcsmc("run", "-o", tmp_path / "merged.h5", **keys).stderr
    dcsmc("run", "-o", tmp_path / "plain.h5", **keys)
    assert_same_bits(tmp_path / "merged.h5", tmp_path / "plain.h5")


def test_a_terminal_shows_the_progress_of_the_pilot(tmp_path):
    words = command("run", "-o", tmp_path / "out.h5", pilot_trials="1e7", **LOSSY)
    screen, terminal = pty.openpty()
    subprocess.run([*words, "--time-limit", INSTANT], env=environment(), stderr=terminal)
    shown = os.read(screen, 4096).decode(errors="replace")
    os.close(screen)
    os.close(terminal)
    assert re.search(r"1/10000000 pilot trials \(0%\), .* left", shown)


def test_check_counts_the_pilot():
    def core_hours(**keys):
        return float(re.search(r"roughly (\S+) core-hours", dcsmc("check", **keys).stdout)[1])

    assert core_hours(pilot_trials="1e7", **LOSSY) > 1000 * core_hours(pilot_trials=1, **LOSSY)


# One call of LAPACK that takes a minute or so.
LARGE = {"N": 6400, "topology": "grid", "R": 1, "I": 0, "L": 1, "p": 0, "basis": "graph"}


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_time_limit_within_the_set_up_is_kept_and_explained(tmp_path, ranks):
    words = ("run", "-o", tmp_path / "out.h5", "--time-limit", "1s")
    (message,) = messages(dcsmc(*words, status=1, ranks=ranks, timeout=20, **LARGE))
    assert re.search("no trial was run.*give it a longer limit", message)
    assert list(tmp_path.iterdir()) == []


def test_a_signal_ends_the_set_up_at_once(tmp_path):
    words = command("run", "-o", tmp_path / "out.h5", **LARGE)
    with subprocess.Popen(words, env=environment(), stderr=subprocess.PIPE, text=True) as job:
        try:
            wait_for(lambda: any(tmp_path.iterdir()))  # the lock
            time.sleep(0.2)
            job.send_signal(signal.SIGTERM)
            log = job.communicate(timeout=20)[1]
        finally:
            job.kill()
    assert job.returncode == 75
    assert "before the first trial" in log
    assert list(tmp_path.iterdir()) == []
