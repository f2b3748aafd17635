"""Several hosts on one machine: each has its own network and name, and a switch joins them.

Nothing joins them to the machine's own network, and they go when their processes do.
"""

import os
import shutil
import signal
import subprocess
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

SUBNET = "10.0.0"

# Stands in for ssh: runs a command line on the host whose address is given.
REMOTE_SHELL = """#!/bin/sh
holder=$(cat "$(dirname "$0")/$1")
shift
exec nsenter --target "$holder" --net --uts sh -c "$*"
"""


def obstacle():
    """Why this user cannot make a network of their own here, or None."""
    if os.geteuid() != 0:
        return "only root can make network namespaces"
    if missing := [tool for tool in ("unshare", "nsenter", "ip") if not shutil.which(tool)]:
        return f"not installed: {', '.join(missing)}"
    if subprocess.run(["unshare", "--net", "true"], capture_output=True).returncode != 0:
        return "this machine allows no network namespace"
    return None


class Host:
    """It lasts as long as `stack`."""

    def __init__(self, stack, number):
        self.address = f"{SUBNET}.{number}"
        hold = f"hostname host{number} && ip link set lo up && echo ready && exec cat"
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self.holder = stack.enter_context(
            subprocess.Popen(["unshare", "--net", "--uts", "sh", "-c", hold], **pipes)
        )
        assert self.holder.stdout.readline() == b"ready\n"
        self.enter = ["nsenter", "--target", str(self.holder.pid), "--net", "--uts"]
        self.network = os.readlink(f"/proc/{self.holder.pid}/ns/net")
        assert self.network != os.readlink("/proc/self/ns/net")
        stack.callback(self.kill)

    def ip(self, line):
        subprocess.run([*self.enter, "ip", *line.split()], check=True)

    def processes(self):
        """The name of each process on the host, by its id."""
        found = {}
        for process in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                if os.readlink(process / "ns/net") == self.network:
                    found[int(process.name)] = (process / "comm").read_text().strip()
        return found

    def kill(self):
        """Ends all that runs on the host. Its holder stays, so that it can be used again."""
        for pid in self.processes().keys() - {self.holder.pid}:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)


@contextmanager
def network_of(count, folder):
    """The hosts, and the remote shell that reaches them. The first host holds the switch."""
    with ExitStack() as stack:
        hosts = [Host(stack, number) for number in range(1, count + 1)]
        first = hosts[0]
        first.ip("link add eth0 type bridge")
        for number, host in enumerate(hosts[1:]):
            first.ip(f"link add port{number} type veth peer name eth0 netns {host.holder.pid}")
            first.ip(f"link set port{number} master eth0 up")
        for host in hosts:
            host.ip(f"address add {host.address}/24 dev eth0")
            host.ip("link set eth0 up")
            (folder / host.address).write_text(str(host.holder.pid))
        shell = folder / "remote-shell"
        shell.write_text(REMOTE_SHELL)
        shell.chmod(0o755)
        yield hosts, shell
