"""Outputs that are links, and file systems whose locks do not work."""

import errno
import subprocess

import pytest
from harness import SMALL, dcsmc, messages, refusal, trials_in

FAILING_FLOCK = """
#include <errno.h>
#include <stdlib.h>
int flock(int file, int operation)
{
    errno = atoi(getenv("FLOCK_ERRNO"));
    return -1;
}
"""


@pytest.fixture(scope="module")
def flock_fails(tmp_path_factory):
    """Gives the environment in which every flock fails with a cause."""
    library = tmp_path_factory.mktemp("flock") / "flock.so"
    words = ["cc", "-shared", "-fPIC", "-x", "c", "-", "-o", library]
    subprocess.run(words, input=FAILING_FLOCK, text=True, check=True)
    return lambda cause: {"LD_PRELOAD": str(library), "FLOCK_ERRNO": str(cause)}


def test_links_to_a_file_not_yet_made_lead_the_result_there(tmp_path):
    (tmp_path / "home").mkdir()
    (tmp_path / "scratch").mkdir()
    link, target = tmp_path / "out.h5", tmp_path / "scratch/result.h5"
    link.symlink_to(tmp_path / "home/out.h5")
    (tmp_path / "home/out.h5").symlink_to("../scratch/result.h5")
    for trials in (3, 5):
        dcsmc("run", "-o", "out.h5", cwd=tmp_path, **SMALL | {"trials": trials})
        assert trials_in(target) == trials
    assert link.is_symlink()
    assert (tmp_path / "home/out.h5").is_symlink()
    assert list(target.parent.iterdir()) == [target]


@pytest.mark.parametrize(
    ("target", "cause"), [("gone/result.h5", "No such file"), ("out.h5", "Too many levels")]
)
def test_a_link_that_leads_nowhere_is_refused_and_kept(tmp_path, target, cause):
    link = tmp_path / "out.h5"
    link.symlink_to(target)
    assert cause in refusal("run", "-o", link, **SMALL)
    assert link.is_symlink()
    assert list(tmp_path.iterdir()) == [link]


@pytest.mark.parametrize("cause", [errno.ENOSYS, errno.EOPNOTSUPP, errno.ENOLCK])
def test_a_file_system_without_locks_is_used_with_a_warning(tmp_path, flock_fails, cause):
    path = tmp_path / "out.h5"
    (warning,) = messages(dcsmc("run", "-q", "-o", path, env=flock_fails(cause), **SMALL))
    assert "has no locks" in warning
    assert trials_in(path) == SMALL["trials"]
    assert list(tmp_path.iterdir()) == [path]


def test_any_other_failure_to_lock_is_an_error(tmp_path, flock_fails):
    done = dcsmc("run", "-o", tmp_path / "out.h5", env=flock_fails(errno.EIO), status=1, **SMALL)
    assert "cannot lock the output" in messages(done)[0]
    assert "Input/output error" in messages(done)[0]
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(("cause", "status"), [(errno.ENOSYS, 0), (errno.EIO, 1)])
def test_the_lock_file_of_another_job_is_left_alone(tmp_path, flock_fails, cause, status):
    lock = tmp_path / ".out.h5.lock"
    lock.touch()
    dcsmc("run", "-o", tmp_path / "out.h5", env=flock_fails(cause), status=status, **SMALL)
    assert lock.exists()
