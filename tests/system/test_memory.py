"""What a command says that it needs is enough for it, and with less it refuses before any work."""

import re
import resource
import subprocess

import pytest
from harness import (
    SMALL,
    assert_same_bits,
    command,
    dcsmc,
    environment,
    messages,
    peak_bytes,
    trials_in,
)

# Large enough for its sums to outweigh the libraries. The genie makes a trial of it cheap.
GRID = {"I": "0:450", "p": "0:0.1:0.5", "L": "1:10", "decoder": "genie", "trials": 4}
EXPERIMENTS = {"one point": GRID, "sweep": GRID | {"I": "0:100", "K": "2, 4, 6"}}
UNITS = {"MB": 1e6, "GB": 1e9}


def within(limit, *words, **keys):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (int(limit),) * 2)

    env = environment({"OPENBLAS_NUM_THREADS": "1"})
    line = command(*words, **keys)
    return subprocess.run(
        line, env=env, preexec_fn=cap, capture_output=True, text=True, timeout=300
    )


def on_the_least_memory(*words, **keys):
    """Gives a command what it asks for, until it runs; returns how much that was."""
    limit = 15e6
    while (done := within(limit, *words, **keys)).returncode != 0:
        (message,) = messages(done)
        asked = re.search(r"this needs ([\d.]+) (\w+) of memory, and ulimit -d allows", message)
        assert asked, message
        need = float(asked[1]) * UNITS[asked[2]]
        assert need > limit
        limit = 1.006 * need  # it has three digits
    assert limit > 15e6, "nothing was checked"
    return limit


@pytest.mark.slow
@pytest.mark.parametrize("name", EXPERIMENTS)
def test_each_command_finishes_on_the_memory_that_it_asks_for(tmp_path, name):
    keys, whole, merged = EXPERIMENTS[name], tmp_path / "whole.h5", tmp_path / "merged.h5"
    on_the_least_memory("run", "-o", whole, **keys | {"trials": 2})
    on_the_least_memory("run", "-o", whole, **keys)
    shards = [tmp_path / f"{k}.h5" for k in range(2)]
    for k, shard in enumerate(shards):
        dcsmc("run", "-o", shard, "--shard", f"{k}/2", **keys)
    on_the_least_memory("merge", *shards, "-o", merged)
    assert trials_in(merged) >= 4
    assert_same_bits(merged, whole)

    point = ["--at", "K=4"] if "K" in keys else []
    for words in (["show", merged], ["plan", merged, "--p", 0, *point]):
        on_the_least_memory(*words)
        assert peak_bytes(*words) < 30e6 + 2 * merged.stat().st_size


def test_each_reader_refuses_a_file_that_cannot_fit(tmp_path):
    path = tmp_path / "out.h5"
    dcsmc("run", "-o", path, **SMALL)
    for words in (["show"], ["plan", "--p", 0], ["merge", "-o", tmp_path / "merged.h5"]):
        (message,) = messages(within(15e6, *words, path))
        assert re.search("out.h5: this needs .* of memory, and ulimit -d allows", message)


def test_a_run_that_could_not_save_is_refused_at_once(tmp_path):
    done = within(370_000 * 1024, "run", "-o", tmp_path / "out.h5", I="0:1:450")
    assert done.returncode == 2
    assert "ulimit -d allows a process 379 MB" in messages(done)[0]
    assert list(tmp_path.iterdir()) == []
