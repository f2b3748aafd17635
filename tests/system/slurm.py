"""A real SLURM of one node, which lives in a folder and in a network namespace of its own.

Its daemons take orders from anyone, so they must not be reachable from the machine's network.
"""

import os
import shutil
import socket
import subprocess
from contextlib import ExitStack, contextmanager

import hosts
from harness import PROGRAM, environment, wait_for

TOOLS = ("slurmctld", "slurmd", "sbatch")

# Name lookups skip IPv4 unless there is some address other than 127.0.0.1.
HOLD_NAMESPACE = "ip link set lo up && ip address add 127.0.0.9/8 dev lo && echo ready && exec cat"


def obstacle():
    if reason := hosts.obstacle():
        return reason
    missing = [tool for tool in TOOLS if not shutil.which(tool)]
    return f"not installed: {', '.join(missing)}" if missing else None


def configuration(folder):
    host = socket.gethostname().split(".")[0]
    settings = {
        "ClusterName": "dcsmc",
        "SlurmctldHost": f"{host}(127.0.0.1)",
        # Open MPI names files after the job, and other workers may have clusters of their own.
        "FirstJobId": 1000 * (os.getpid() % 60_000) + 1,
        "SlurmUser": "root",
        "AuthType": "auth/none",
        "CredType": "cred/none",
        "AuthInfo": "cred_expire=5",  # a requeued job waits this long, 120 s by default
        "ProctrackType": "proctrack/linuxproc",
        "TaskPlugin": "task/none",
        "SelectType": "select/cons_tres",
        "SelectTypeParameters": "CR_CPU",
        "SchedulerParameters": "sched_interval=1,batch_sched_delay=0",
        "SlurmdParameters": "config_overrides",  # believe the node's line below
        "StateSaveLocation": folder,
        "SlurmdSpoolDir": folder / "spool",
        "SlurmctldPidFile": folder / "slurmctld.pid",
        "SlurmdPidFile": folder / "slurmd.pid",
        "NodeName": f"{host} NodeAddr=127.0.0.1 CPUs=4 RealMemory=4000",
        "PartitionName": "test Nodes=ALL Default=YES State=UP",
    }
    return "".join(f"{key}={value}\n" for key, value in settings.items())


class Cluster:
    def __init__(self, folder, holder):
        self.enter = ["nsenter", f"--net=/proc/{holder.pid}/ns/net"]
        self.env = environment(
            {
                "SLURM_CONF": str(folder / "slurm.conf"),
                "DCSMC": str(PROGRAM),
                "OMPI_MCA_oob_tcp_if_include": "lo",
                "OMPI_MCA_btl": "self,vader",
                "OMPI_MCA_hwloc_base_binding_policy": "none",
            }
        )

    def call(self, *words, cwd=None, env=None, status=0):
        done = subprocess.run(
            [*self.enter, *map(str, words)],
            cwd=cwd,
            env=self.env | (env or {}),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=120,
        )
        assert status in (None, done.returncode), done.stderr
        return done

    def job(self, number):
        words = self.call("scontrol", "--oneliner", "show", "job", number).stdout.split()
        return dict(word.split("=", 1) for word in words if "=" in word)

    def drain(self):
        wait_for(lambda: not self.call("squeue", "--noheader").stdout, seconds=300, nap=0.3)

    def is_up(self):
        return self.call("sinfo", "--noheader", "--format=%t", status=None).stdout == "idle\n"


@contextmanager
def running_cluster(folder):
    (folder / "slurm.conf").write_text(configuration(folder))
    with ExitStack() as stack:

        def start(words, **options):
            process = stack.enter_context(subprocess.Popen(words, **options))
            stack.callback(process.terminate)
            return process

        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        holder = start(["unshare", "--net", "sh", "-c", HOLD_NAMESPACE], **pipes)
        assert holder.stdout.readline() == b"ready\n"
        cluster = Cluster(folder, holder)
        for daemon in ("slurmctld", "slurmd"):
            log = stack.enter_context((folder / f"{daemon}.log").open("w"))
            start([*cluster.enter, daemon, "-D"], env=cluster.env, stdout=log, stderr=log)
        wait_for(cluster.is_up, seconds=60, nap=0.3)
        yield cluster
