"""Runs the program, and turns what it says into progress, warnings and errors."""

import contextlib
import errno
import os
import re
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from . import _native as native
from ._messages import Bar, is_watched, say, warn, with_aliases

DONE, BAD_INPUT, STOPPED_EARLY, NOT_LOADED = 0, 2, 75, 127
PROGRESS = re.compile(r"\d+/\d+ \w+ \((\d+)%\).*")
WAITING = re.compile(r"\[(#* *)\] (.*)")  # a bar with no count, as for a long set-up


@dataclass(frozen=True)
class Outcome:
    stopped_early: bool
    output: str


class Transcript:
    """The program's standard error. A failure's message comes last, and becomes the exception, so
    each message is held back until something follows it."""

    def __init__(self, aliases: Mapping[str, str]) -> None:
        self.aliases, self.bar = aliases, Bar()
        self.held: str | None = None
        self.warnings: list[str] = []
        self.foreign: list[str] = []  # from mpirun or the loader
        self.unread = b""

    def read(self, descriptor: int) -> None:
        """Until the program closes it. After an interrupt, another call goes on."""
        while chunk := _read_some(descriptor):
            *lines, self.unread = re.split(rb"[\r\n]|\033\[K", self.unread + chunk)
            for line in filter(None, lines):
                self._take(line.decode(errors="replace"))

    def _take(self, line: str) -> None:
        line = with_aliases(line, self.aliases)
        progress = PROGRESS.search(line)
        if line.startswith("dcsmc: "):
            self.pass_on()
            self.held = line.removeprefix("dcsmc: ")
            if progress:
                self.pass_on()
        elif progress:
            self._show(int(progress[1]) / 100, progress[0])
        elif waiting := WAITING.fullmatch(line):
            self._show(waiting[1].count("#") / max(1, len(waiting[1])), waiting[2])
        else:
            self.foreign.append(line)

    def _show(self, share: float, text: str) -> None:
        self.pass_on()
        if self.bar.is_due():
            self.bar.update(share, text)

    def pass_on(self) -> None:
        message, self.held = self.held, None
        if message and message.startswith("warning: "):
            self.warnings.append(message.removeprefix("warning: "))
        elif message:
            self.bar.clear()
            say(message)

    def exception(self, status: int) -> Exception:
        others = "\n".join(self.foreign)
        if status == NOT_LOADED:
            return native.cannot_load(others)
        if self.held and status in (1, BAD_INPUT):
            return ValueError(self.held) if status == BAD_INPUT else RuntimeError(self.held)
        ending = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
        return RuntimeError(f"dcsmc {ending}\n{others}".strip())


def _read_some(descriptor: int) -> bytes:
    try:
        return os.read(descriptor, 65536)
    except OSError as cause:
        if cause.errno == errno.EIO:  # how a terminal says that its other end is closed
            return b""
        raise


def _launch_line(ranks: int) -> tuple[list[str], dict[str, str]]:
    """The start of a command line, and its environment."""
    program = str(native.find("dcsmc"))
    if ranks == 1:  # not a rank of whatever MPI job Python itself may be part of
        return [program], {**os.environ, "DCSMC_NO_MPI": "1"}
    mpirun = shutil.which("mpirun")
    if mpirun is None:
        raise RuntimeError(
            f"ranks={ranks} needs Open MPI's mpirun on the PATH (on Debian or Ubuntu: apt-get "
            "install openmpi-bin); ranks=1 does not"
        )
    # Notebooks often run as root in a container, where mpirun also miscounts the cores.
    options = ["--allow-run-as-root", "--oversubscribe", "--bind-to", "none"]
    environment = {key: value for key, value in os.environ.items() if key != "DCSMC_NO_MPI"}
    return [mpirun, *options, "-n", str(ranks), program], environment


@contextlib.contextmanager
def _stopping_with_python(job: subprocess.Popen[bytes]) -> Iterator[None]:
    """If Python is killed, as when a notebook's kernel restarts, the job saves and stops. A shell
    waits for a line from us, and signals the job if our end of the pipe closes first."""
    line = ["/bin/sh", "-c", f"read line || kill -USR1 {job.pid}"]
    with subprocess.Popen(line, stdin=subprocess.PIPE, start_new_session=True) as watcher:
        try:
            yield
        finally:
            watcher.communicate(b"\n")


def _follow(job: subprocess.Popen[bytes], descriptor: int, transcript: Transcript) -> None:
    """A first interrupt lets the job save, and a second ends it. Either is raised again."""
    try:
        transcript.read(descriptor)
        job.wait()
    except KeyboardInterrupt:
        job.send_signal(signal.SIGUSR1)  # the one signal that mpirun passes on and waits out
        transcript.read(descriptor)
        job.wait()
        transcript.pass_on()
        raise
    finally:
        transcript.bar.clear()
        if job.poll() is None:
            job.terminate()
            with contextlib.suppress(subprocess.TimeoutExpired):
                job.wait(timeout=3)
            job.kill()


def flags(**options: object) -> list[str]:
    """An option that is None or False is left out, and one that is True takes no value."""
    return [
        f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}")
        for name, value in options.items()
        if value is not None and value is not False
    ]


def call(arguments: list[str], aliases: Mapping[str, str], ranks: int = 1) -> Outcome:
    """Runs one command to its end. `aliases` renames files in its messages."""
    line, environment = _launch_line(ranks)
    transcript = Transcript(aliases)
    with contextlib.ExitStack() as stack:
        # On a terminal the program reports progress often, and in a pipe seldom, as suits a log.
        reader, writer = os.openpty() if is_watched() else os.pipe()
        stack.callback(os.close, reader)
        output = stack.enter_context(tempfile.TemporaryFile())
        try:
            # In a session of its own Ctrl-C misses it, which would make mpirun kill the ranks.
            job = subprocess.Popen(
                [*line, *arguments],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=writer,
                env=environment,
                start_new_session=True,
            )
        finally:
            os.close(writer)
        with job, _stopping_with_python(job):
            _follow(job, reader, transcript)
        if job.returncode not in (DONE, STOPPED_EARLY):
            raise transcript.exception(job.returncode)
        transcript.pass_on()
        for message in transcript.warnings:
            warn(message)
        output.seek(0)
        return Outcome(job.returncode == STOPPED_EARLY, output.read().decode())
