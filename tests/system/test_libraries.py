"""The program against other libraries that clusters have: MPICH, parallel HDF5, other OpenBLASes.

Debian's packages are unpacked into a folder, so that this machine's own libraries stay the default.
"""

import os
import re
import shutil
import subprocess
import sysconfig
from types import SimpleNamespace

import pytest
import xarray as xr
from harness import (
    ROOT,
    SMALL,
    assert_same_bits,
    command,
    dcsmc,
    environment,
    load,
    messages,
    run,
    trials_in,
)

pytestmark = pytest.mark.slow

PACKAGES = (
    "mpich",
    "libmpich-dev",
    "libhdf5-mpich-dev",
    "libopenblas-openmp-dev",
    "libopenblas64-pthread-dev",
)

# Large enough for OpenBLAS to use the threads that it has.
THREADED = {"N": 1000, "M": 200, "R": 50, "I": 5, "L": 5, "p": 0, "trials": 2, "snr_db": 20}


def call(*words, env=None, status=0, cwd=None):
    done = subprocess.run(
        [str(word) for word in words],
        env=environment(env),
        cwd=cwd,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert status in (None, done.returncode), done.stdout + done.stderr
    return done


def unpack(folder):
    if not shutil.which("apt-get"):
        pytest.skip("the other libraries are Debian's packages")
    depends = call("apt-cache", "depends", *PACKAGES, status=None, env={"LC_ALL": "C"}).stdout
    runtime = re.findall(r"Depends: (\S*(?:mpich|openblas|libslurm)\S*)", depends)
    done = call("apt-get", "download", *{*PACKAGES, *runtime}, status=None, cwd=folder)
    if done.returncode != 0:
        pytest.skip(f"the other libraries cannot be downloaded: {done.stderr.strip()}")
    for package in folder.glob("*.deb"):
        call("dpkg-deb", "--extract", package, folder)
    triplet = sysconfig.get_config_var("MULTIARCH")
    return SimpleNamespace(
        bin=folder / "usr/bin",
        lib=folder / "usr/lib" / triplet,
        include=folder / "usr/include" / triplet,
    )


def configure(folder, status=0, env=None, **variables):
    settings = [f"-D{name}={value}" for name, value in variables.items()]
    return call("cmake", "-S", ROOT, "-B", folder, *settings, status=status, env=env)


def build_with_all_three(other, folder):
    configure(
        folder,
        env=other.env,
        CMAKE_BUILD_TYPE="Debug",  # which is the quickest to compile
        MPI_C_COMPILER=other.bin / "mpicc.mpich",
        HDF5_ROOT=other.lib / "hdf5/mpich",
        HDF5_C_COMPILER_EXECUTABLE=shutil.which("false"),  # the wrapper names installed folders
        OPENBLAS_LIBRARY=other.lib / "openblas-openmp/libopenblas.so",
        OPENBLAS_INCLUDE_DIR=other.include / "openblas-openmp",
    )
    call("cmake", "--build", folder, "--target", "dcsmc", "--parallel", 2, env=other.env)
    return folder / "dcsmc"


@pytest.fixture(scope="module")
def other(tmp_path_factory):
    other = unpack(tmp_path_factory.mktemp("libraries"))
    other.env = {"LD_LIBRARY_PATH": f"{other.lib}/openblas-openmp:{other.lib}"}
    other.mpiexec = [other.bin / "mpiexec.hydra", "-launcher", "fork", "-n"]
    wrapper = other.bin / "mpicc.mpich"
    moved = re.sub(r"(?m)^(\w+dir|prefix)=/usr", rf"\1={other.bin.parent}", wrapper.read_text())
    wrapper.write_text(moved)
    return other


def test_a_build_with_mpich_parallel_hdf5_and_openmp_openblas(other, tmp_path):
    program = build_with_all_three(other, tmp_path / "build")
    linked = call("ldd", program, env=other.env).stdout
    for name in ("libmpich", "libhdf5_mpich", "openblas-openmp", "libgomp"):
        assert name in linked
    assert "libmpi.so" not in linked

    alone, shared = tmp_path / "alone.h5", tmp_path / "shared.h5"
    endless = command("run", "-o", shared, program=program, **SMALL | {"trials": "1e9"})
    call(*other.mpiexec, 3, *endless, "--time-limit", "0.001s", env=other.env, status=75)
    assert 0 < trials_in(shared) < SMALL["trials"]
    call(*other.mpiexec, 2, *command("run", "-o", shared, program=program, **SMALL), env=other.env)
    assert load(shared).attrs["ranks"] == 2
    assert "MPICH" in load(shared).attrs["libraries"]
    run(alone, program=program, env=other.env, **SMALL)
    assert_same_bits(shared, alone)
    usual = run(tmp_path / "usual.h5", **SMALL)
    xr.testing.assert_allclose(load(alone), usual, rtol=1e-3, atol=1e-6)

    words = ("run", "-o", tmp_path / "no.h5")
    (message,) = messages(dcsmc(*words, program=program, ranks=2, env=other.env, status=2))
    assert re.search("Open MPI's mpirun started 2 copies.*built with MPICH", message)


def test_the_launcher_of_another_mpi_is_named(other, tmp_path):
    words = command("run", "-o", tmp_path / "out.h5")
    (message,) = messages(call(*other.mpiexec, 2, *words, env=other.env, status=2))
    assert re.search("mpiexec of MPICH.* started 2 copies.*built with Open MPI", message)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="one core gives one thread anyway")
def test_openmp_openblas_is_held_to_one_thread(other, tmp_path, monkeypatch):
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    for threads in ("1", "2"):
        env = other.env | {"OMP_NUM_THREADS": threads}
        assert run(tmp_path / f"{threads}.h5", env=env, **THREADED).attrs["blas_threads"] == 1
    assert_same_bits(tmp_path / "1.h5", tmp_path / "2.h5")
    env = other.env | {"OPENBLAS_NUM_THREADS": "2"}
    assert run(tmp_path / "asked.h5", env=env, **THREADED).attrs["blas_threads"] == 2


@pytest.mark.parametrize("with_its_headers", [True, False])
def test_64_bit_integers_are_refused_when_configuring(other, tmp_path, with_its_headers):
    variables = {"OPENBLAS_LIBRARY": other.lib / "openblas64-pthread/libopenblas64.so"}
    if with_its_headers:
        variables["OPENBLAS_INCLUDE_DIR"] = other.include / "openblas64-pthread"
    assert "(ILP64)" in configure(tmp_path, status=1, **variables).stderr
