"""What the benchmarks share: measured runs of the program, tables, and a choice of parts."""

import argparse
import re
import resource
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from harness import PROGRAM, command, environment


@dataclass(frozen=True)
class Run:
    seconds: float  # from the start of the command to its exit
    trials: int
    solves: int
    checkpoints: int
    file_bytes: int
    rank_bytes: list[int]  # the peak resident size of each rank

    @property
    def rate(self) -> float:
        return self.trials / self.seconds


def timed_run(
    *words: object, ranks: int | None = None, cores: Sequence[int] = (), **keys: object
) -> Run:
    """With `cores`, rank k is pinned to cores[k]."""
    pin = f"taskset -c $(echo {' '.join(map(str, cores))} | cut -d' ' -f$((rank + 1)))"
    wrapper = f"""rank=${{OMPI_COMM_WORLD_RANK:-0}}
        exec {pin if cores else ""} time --format="rank $rank: %M kB" "$@" """
    with tempfile.TemporaryDirectory() as folder:
        path, seen = Path(folder) / "out.h5", set()
        line = command("run", *words, "-o", path, "--quiet", ranks=ranks, **keys)
        at = line.index(str(PROGRAM))
        line[at:at] = ["sh", "-c", wrapper, "sh"]
        start = time.perf_counter()
        with subprocess.Popen(line, env=environment(), stderr=subprocess.PIPE, text=True) as job:
            while job.poll() is None:
                time.sleep(0.01)
                seen |= {path.stat().st_mtime_ns} if path.exists() else set()
            seconds, log = time.perf_counter() - start, job.communicate()[1]
        if job.returncode not in (0, 75):
            raise RuntimeError(log)
        sizes = sorted((int(k), 1024 * int(kb)) for k, kb in re.findall(r"rank (\d+): (\d+)", log))
        with h5py.File(path) as file:
            trials, solves = int(file.attrs["trials_done"]), int(file.attrs["solves"])
        return Run(seconds, trials, solves, len(seen), path.stat().st_size, [b for _, b in sizes])


def cpu_seconds(program: Path, keys: dict[str, object]) -> float:
    """The processor time of one run without a launcher."""
    with tempfile.TemporaryDirectory() as folder:
        line = command("run", "-o", Path(folder, "out.h5"), "--quiet", program=program, **keys)
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        done = subprocess.run(line, env=environment(), capture_output=True, text=True, check=False)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode != 0:
        raise RuntimeError(done.stderr)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def seconds_a_trial(runs: list[tuple[Path, dict[str, object]]], repeats: int) -> list[float]:
    """For each program and experiment: its least time, less that of a run of one trial."""
    times = [
        [
            [cpu_seconds(program, keys | one) for one in ({}, {"trials": 1})]
            for program, keys in runs
        ]
        for _ in range(repeats)
    ]
    return [
        float(whole - fixed) / (int(str(keys["trials"])) - 1)
        for (whole, fixed), (_, keys) in zip(np.min(times, axis=0), runs, strict=True)
    ]


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*titles: str) -> None:
    print()
    print_row(*titles)
    print("|" + "---|" * len(titles))


def choose(description: str | None, parts: dict[str, Callable[[], None]]) -> None:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts, help="parts to run")
    for part in parser.parse_args().only:
        parts[part]()
