"""The job scripts under a real SLURM."""

import pytest
import slurm
from harness import (
    JOBS,
    PROGRAM,
    assert_same_bits,
    load,
    messages,
    run,
    trials_in,
    wait_for,
)

pytestmark = pytest.mark.slow

# Some seconds of work, so that a signal can arrive in the middle of it.
EXPERIMENT = "L = 1:20\nI = 0:10:100\ntrials = 15000\ncheckpoint_seconds = 0\n"
LAUNCHERS = {"srun": {}, "mpirun": {"DCSMC_LAUNCHER": "mpirun"}}


@pytest.fixture(scope="module")
def daemons(tmp_path_factory):
    if reason := slurm.obstacle():
        pytest.skip(reason)
    with slurm.running_cluster(tmp_path_factory.mktemp("slurm")) as cluster:
        yield cluster


@pytest.fixture
def cluster(daemons):
    yield daemons
    daemons.call("scancel", "--partition=test")
    daemons.drain()


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """The experiment, and beside it the result of a plain run."""
    path = tmp_path_factory.mktemp("study") / "my study.ini"
    path.write_text(EXPERIMENT)
    run(path.with_name("plain.h5"), path, ranks=2, checkpoint_seconds=60)
    return path


def submit(cluster, output, study, *options, sbatch=(), env=None):
    script = [JOBS / "run.sbatch", study, output, *options]
    words = ["sbatch", "--parsable", "--ntasks=2", *sbatch, *script]
    return cluster.call(*words, cwd=output.parent, env=env).stdout.strip()


@pytest.mark.parametrize("launcher", LAUNCHERS)
def test_a_signalled_job_requeues_itself_and_finishes(cluster, study, tmp_path, launcher):
    output = tmp_path / "my result.h5"
    job = submit(cluster, output, study, "--force", env=LAUNCHERS[launcher])
    wait_for(lambda: trials_in(output) > 0)
    cluster.call("scancel", "--batch", "--signal=USR1", job)
    cluster.drain()

    log = (tmp_path / f"slurm-{job}.out").read_text()
    assert (cluster.job(job)["JobState"], cluster.job(job)["Restarts"]) == ("COMPLETED", "1"), log
    assert log.count("stopped by a signal, and saved") == 1
    assert "ran 15000 trials" not in log
    assert (load(output).attrs["slurm_job"], load(output).attrs["ranks"]) == (job, 2)
    assert_same_bits(output, study.with_name("plain.h5"))


@pytest.mark.parametrize("launcher", LAUNCHERS)
def test_an_array_is_merged_though_a_task_is_requeued(cluster, study, tmp_path, launcher):
    output = tmp_path / "my result.h5"
    words = [JOBS / "array.sh", study, output, 3, "--partition=test", "--ntasks=2"]
    array, merge = cluster.call(*words, cwd=tmp_path, env=LAUNCHERS[launcher]).stdout.split()
    wait_for(lambda: trials_in(f"{output}.shards/0-of-3.h5") > 0)
    cluster.call("scancel", "--batch", "--signal=USR1", f"{array}_0")
    cluster.drain()

    assert cluster.job(f"{array}_0")["Restarts"] == "1"
    assert cluster.job(merge)["JobState"] == "COMPLETED"
    assert_same_bits(output, study.with_name("plain.h5"))


def test_a_job_stops_ahead_of_its_time_limit(cluster, study, tmp_path):
    endless = ["--set", "trials=1e9", "--set", "checkpoint_seconds=1000"]
    sbatch = ["--time=1", "--signal=B:CONT@0"]  # in place of the script's own warning
    job = submit(cluster, tmp_path / "out.h5", study, *endless, sbatch=sbatch)
    wait_for(lambda: cluster.job(job)["Restarts"] == "1", nap=0.5)
    assert "stopped ahead of the time limit" in (tmp_path / f"slurm-{job}.out").read_text()
    assert trials_in(tmp_path / "out.h5") > 0


@pytest.mark.parametrize("launcher", LAUNCHERS)
def test_a_cancelled_job_stays_cancelled(cluster, study, tmp_path, launcher):
    output = tmp_path / "out.h5"
    job = submit(cluster, output, study, "--set", "trials=1e9", env=LAUNCHERS[launcher])
    wait_for(lambda: trials_in(output) > 0)
    cluster.call("scancel", job)
    cluster.drain()
    assert (cluster.job(job)["JobState"], cluster.job(job)["Restarts"]) == ("CANCELLED", "0")


def test_bad_input_fails_the_job_once(cluster, study, tmp_path):
    job = submit(cluster, tmp_path / "out.h5", study, "--set", "p=1")
    cluster.drain()
    assert (cluster.job(job)["ExitCode"], cluster.job(job)["Restarts"]) == ("2:0", "0")
    assert (tmp_path / f"slurm-{job}.out").read_text().count("dcsmc: ") == 1


def test_srun_without_pmix_is_refused(cluster, tmp_path):
    words = ["srun", "--mpi=none", "--ntasks=3", PROGRAM, "run", "-o", tmp_path / "out.h5"]
    (message,) = messages(cluster.call(*words, status=2))
    assert "use srun --mpi=pmix" in message
    assert not (tmp_path / "out.h5").exists()
