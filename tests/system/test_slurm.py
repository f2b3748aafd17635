"""The job scripts under a real SLURM."""

import os
import pty
import select
import shlex
import shutil
import subprocess

import h5py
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

# With two ranks and this limit, a start runs two trials, or two pilot trials.
BRIEF = ("--time-limit", "0.001s", "--set", "trials=4")

EXPERIMENT = "L = 1:20\nI = 0:10:100\ntrials = 1e9\ncheckpoint_seconds = 0\n"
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


@pytest.fixture
def study(tmp_path):
    """An experiment that never ends."""
    path = tmp_path / "my study.ini"
    path.write_text(EXPERIMENT)
    return path


def submit(cluster, output, study, *options, sbatch=(), env=None):
    script = [JOBS / "run.sbatch", study, output, *options]
    words = ["sbatch", "--parsable", "--ntasks=2", *sbatch, *script]
    return cluster.call(*words, cwd=output.parent, env=env).stdout.strip()


def ending(cluster, job):
    cluster.drain()
    record = cluster.job(job)
    return record["JobState"], int(record["Restarts"])


def log_of(folder, job):
    return (folder / f"slurm-{job}.out").read_text()


def shadow(folder, name, script):
    """The environment in which a command is a script, which has the real one as $real."""
    path = folder / "bin" / name
    path.parent.mkdir()
    path.write_text(f"#!/bin/sh\nreal={shutil.which(name)}\n{script}\n")
    path.chmod(0o755)
    return {"PATH": f"{path.parent}:{os.environ['PATH']}"}


@pytest.mark.parametrize(("launcher", "name"), [("srun", "USR1"), ("mpirun", "USR2")])
def test_a_signalled_job_requeues_itself_and_finishes(cluster, study, tmp_path, launcher, name):
    output = tmp_path / "my result.h5"
    job = submit(cluster, output, study, "--force", env=LAUNCHERS[launcher])
    wait_for(lambda: trials_in(output) > 0)
    cluster.call("scontrol", "update", "PartitionName=test", "State=DOWN")  # nothing more starts
    try:
        cluster.call("scancel", "--batch", f"--signal={name}", job)
        wait_for(lambda: cluster.job(job)["Restarts"] == "1", nap=0.3)
        study.write_text(EXPERIMENT.replace("1e9", str(trials_in(output) + 30)))
    finally:
        cluster.call("scontrol", "update", "PartitionName=test", "State=UP")

    assert ending(cluster, job) == ("COMPLETED", 1), log_of(tmp_path, job)
    assert log_of(tmp_path, job).count("stopped by a signal, and saved") == 1
    assert "ran 30 trials" in log_of(tmp_path, job)
    assert (load(output).attrs["slurm_job"], load(output).attrs["ranks"]) == (job, 2)
    run(tmp_path / "plain.h5", study)
    assert_same_bits(output, tmp_path / "plain.h5")


@pytest.mark.parametrize("launcher", LAUNCHERS)
def test_an_array_is_merged_though_its_tasks_are_requeued(cluster, study, tmp_path, launcher):
    output, hasty = tmp_path / "my result.h5", tmp_path / "hasty"
    study.write_text(EXPERIMENT.replace("1e9", "8"))
    limit = '[ "$1" != run ] || set -- "$@" --time-limit 0.001s'
    hasty.write_text(f'#!/bin/sh\n{limit}\nexec {shlex.quote(str(PROGRAM))} "$@"\n')
    hasty.chmod(0o755)
    words = [JOBS / "array.sh", study, output, 2, "--partition=test", "--ntasks=2"]
    env = LAUNCHERS[launcher] | {"DCSMC": str(hasty)}
    array, merge = cluster.call(*words, cwd=tmp_path, env=env).stdout.split()

    assert ending(cluster, merge) == ("COMPLETED", 0)
    assert [ending(cluster, f"{array}_{task}") for task in (0, 1)] == [("COMPLETED", 1)] * 2
    run(tmp_path / "plain.h5", study)
    assert_same_bits(output, tmp_path / "plain.h5")


def test_a_job_stops_ahead_of_its_time_limit(cluster, study, tmp_path):
    endless = ["--set", "checkpoint_seconds=1000"]
    sbatch = ["--time=1", "--ntasks=1", "--signal=B:CONT@0"]  # in place of the script's warning
    env = {"SQUEUE_USERS": "nobody", "DCSMC_LAUNCHER": "nice -n 19"}  # other tests need the cores
    job = submit(cluster, tmp_path / "out.h5", study, *endless, sbatch=sbatch, env=env)
    wait_for(lambda: cluster.job(job)["Restarts"] == "1", nap=0.5)
    assert "stopped ahead of the time limit" in (tmp_path / f"slurm-{job}.out").read_text()
    assert trials_in(tmp_path / "out.h5") > 0


@pytest.mark.parametrize("launcher", LAUNCHERS)
def test_a_cancelled_job_stays_cancelled(cluster, study, tmp_path, launcher):
    output = tmp_path / "out.h5"
    job = submit(cluster, output, study, env=LAUNCHERS[launcher])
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


# ---- Jobs that must neither loop nor claim a result that they lack ----


def test_a_pilot_longer_than_the_limit_is_finished_by_requeueing(cluster, study, tmp_path):
    lossy = ["--set", "link_loss=0.2", "--set", "pilot_trials=2", "--set", "trials=2"]
    job = submit(cluster, tmp_path / "out.h5", study, *BRIEF, *lossy)
    assert ending(cluster, job) == ("COMPLETED", 1), log_of(tmp_path, job)
    run(tmp_path / "plain.h5", study, *lossy)
    assert_same_bits(tmp_path / "out.h5", tmp_path / "plain.h5")


def test_a_job_that_ran_no_trial_says_why_and_is_not_requeued(cluster, tmp_path):
    study = tmp_path / "large.ini"
    study.write_text("N = 9216\ntopology = grid\nR = 1\nI = 0\nL = 1\np = 0\nbasis = graph\n")
    job = submit(cluster, tmp_path / "out.h5", study)
    wait_for((tmp_path / ".out.h5.lock").exists)
    cluster.call("scancel", "--batch", "--signal=USR1", job)
    assert ending(cluster, job) == ("FAILED", 0)
    assert "give it a longer limit" in log_of(tmp_path, job)
    assert "not requeued" in log_of(tmp_path, job)


def test_a_warning_that_comes_before_the_launch_leaves_time_to_work(cluster, study, tmp_path):
    warn = '[ "$4" != --help ] || scancel --batch --signal=USR1 $SLURM_JOB_ID\nexec $real "$@"'
    env = shadow(tmp_path, "srun", warn)
    job = submit(cluster, tmp_path / "out.h5", study, "--set", "trials=2", env=env)
    assert ending(cluster, job) == ("COMPLETED", 0)
    assert trials_in(tmp_path / "out.h5") == 2


def test_a_launch_that_fails_with_status_0_fails_the_job(cluster, study, tmp_path):
    env = {"SLURM_PMIX_TMPDIR": "/dev/null/none", "DCSMC_LAUNCHER": "srun --mpi=pmix"}
    job = submit(cluster, tmp_path / "out.h5", study, env=env)
    assert ending(cluster, job) == ("FAILED", 0)
    assert "reported success, but dcsmc did not run" in log_of(tmp_path, job)


@pytest.mark.parametrize("fault", ["no folder", "no library"])
def test_mpirun_takes_over_where_pmix_is_listed_but_broken(cluster, study, tmp_path, fault):
    env = {"SLURM_PMIX_TMPDIR": "/dev/null/none"}
    if fault == "no library":
        env = shadow(tmp_path, "srun", '[ "$1" != --mpi=pmix ] && exec $real "$@"')
    job = submit(cluster, tmp_path / "out.h5", study, "--set", "trials=4", env=env)
    assert ending(cluster, job) == ("COMPLETED", 0), log_of(tmp_path, job)
    assert "mpirun is used" in log_of(tmp_path, job)
    assert load(tmp_path / "out.h5").attrs["ranks"] == 2


def test_a_job_from_an_array_task_requeues_itself_and_not_the_task(cluster, study, tmp_path):
    output = tmp_path / "100%a.h5"
    output.write_text("to be replaced")
    child = ["sbatch", "--parsable", "--ntasks=2", JOBS / "run.sbatch", study, output, "--force"]
    script = (
        "export SLURM_RESTART_COUNT=1 SQUEUE_USERS=nobody SQUEUE_STATES=PENDING; "
        f"{shlex.join(map(str, (*child, *BRIEF)))} >child; until [ -e over ]; do sleep 0.2; done"
    )
    words = ["sbatch", "--parsable", "--array=3", "--wrap", script]
    parent = cluster.call(*words, cwd=tmp_path).stdout.strip()
    wait_for(lambda: h5py.is_hdf5(output) and trials_in(output) == 4)
    (tmp_path / "over").touch()
    assert ending(cluster, (tmp_path / "child").read_text().strip()) == ("COMPLETED", 1)
    assert ending(cluster, parent) == ("COMPLETED", 0)


def test_a_controller_that_does_not_answer_is_not_taken_for_a_cancel(cluster, study, tmp_path):
    env = shadow(tmp_path, "scontrol", '[ "$1" = requeue ] && exec $real "$@"')
    job = submit(cluster, tmp_path / "out.h5", study, *BRIEF, env=env)
    assert ending(cluster, job) == ("COMPLETED", 1)


@pytest.mark.parametrize(
    ("option", "state", "trials"),
    [(["--array=0-1%1"], "COMPLETED", 4), (["-a", "1"], "FAILED", 2)],
)
def test_the_merge_is_one_job_and_fails_without_a_shard(cluster, tmp_path, option, state, trials):
    """The array is submitted from a login node that has too little memory to run it."""
    study, output = tmp_path / "study.ini", tmp_path / "out.h5"
    study.write_text("I = 0:100\ntrials = 4\n")
    on_login_node = ["sh", "-c", 'ulimit -Sd 100000; exec "$@"', "sh"]
    assert "of memory" in cluster.call(*on_login_node, PROGRAM, "check", study, status=2).stderr
    words = [JOBS / "array.sh", study, output, 2, "--propagate=NONE", *option]
    _, merge = cluster.call(*on_login_node, *words, cwd=tmp_path).stdout.split()
    assert ending(cluster, merge) == (state, 0)
    assert "ArrayTaskId" not in cluster.job(merge)
    assert trials_in(output) == trials


def test_an_array_of_a_bad_experiment_is_not_submitted(cluster, tmp_path):
    (tmp_path / "study.ini").write_text("p = 2\n")
    done = cluster.call(JOBS / "array.sh", "study.ini", "out.h5", 2, cwd=tmp_path, status=2)
    assert "study.ini" in messages(done)[0]
    assert cluster.call("squeue", "--noheader").stdout == ""


# ---- Working by hand inside a job ----


def test_several_commands_in_one_pmix_step(cluster, study, tmp_path):
    script = '"$0" check "$1" && "$0" run "$1" -o out.h5 --set trials=4 && "$0" show out.h5'
    words = ["srun", "--mpi=pmix", "--ntasks=2", "sh", "-c", script, PROGRAM, study]
    assert cluster.call(*words, cwd=tmp_path).stdout.count("4 of 4 trials") == 1
    assert load(tmp_path / "out.h5").attrs["ranks"] == 2


@pytest.mark.parametrize("tasks", [1, 2])
def test_a_second_run_in_one_pmix_step_works_or_is_explained(cluster, study, tmp_path, tasks):
    script = 'for name in a b; do "$0" run "$1" -q -o $name.h5 --set trials=2; done'
    words = ["srun", "--mpi=pmix", f"--ntasks={tasks}", "sh", "-c", script, PROGRAM, study]
    said = messages(cluster.call(*words, cwd=tmp_path, status=None))
    assert trials_in(tmp_path / "a.h5") == 2
    if tasks == 1:
        assert (said, trials_in(tmp_path / "b.h5")) == ([], 2)
    else:
        (warning,) = said
        assert "give each run an srun of its own" in warning


@pytest.mark.parametrize("plugin", ["none", "pmix"])
def test_commands_typed_at_the_shell_of_srun(cluster, study, tmp_path, plugin):
    start = shlex.join([str(PROGRAM), "run", str(study), "--set", "trials=4", "-o"])
    typed = f"{start} a.h5 && {start} b.h5 && mpirun --oversubscribe -n 2 {start} c.h5; exit\n"
    screen, terminal = pty.openpty()
    words = [*cluster.enter, "srun", f"--mpi={plugin}", "--ntasks=2", "--pty", "bash", "--norc"]
    pipes = {"stdin": terminal, "stdout": terminal, "stderr": terminal}
    with subprocess.Popen(words, cwd=tmp_path, env=cluster.env, **pipes) as srun:
        try:
            shown = b""
            while b"bash-" not in shown:  # the prompt
                assert select.select([screen], [], [], 60)[0], shown
                shown += os.read(screen, 4096)
            os.write(screen, typed.encode())
            assert srun.wait(timeout=120) == 0, os.read(screen, 4096).decode()
        finally:
            srun.kill()
            os.close(screen)
            os.close(terminal)
    assert [load(tmp_path / f"{name}.h5").attrs["ranks"] for name in "abc"] == [1, 1, 2]
