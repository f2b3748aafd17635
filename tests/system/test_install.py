"""Using the project from outside its checkout: from a .deb and a wheel, and from a git URL."""

import shutil
import subprocess
import sys

import pytest
from harness import BUILD, ROOT, environment, examples

pytestmark = pytest.mark.slow


def call(*words, cwd=None, **env):
    words = [str(word) for word in words]
    done = subprocess.run(words, cwd=cwd, env=environment(env), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def run_and_draw_the_main_job(folder, prefix, package):
    call(sys.executable, "-m", "venv", "venv", cwd=folder)
    call("venv/bin/pip", "install", package, cwd=folder)
    job = [prefix / "bin/dcsmc", "run", prefix / "share/dcsmc/jobs/cost_delay.ini"]
    call("mpirun", "--oversubscribe", "-n", 2, *job, "-o", "paper.h5", cwd=folder)
    call("venv/bin/python", "-m", "dcsmc", "paper.h5", "-o", "figures", cwd=folder)
    assert (folder / "figures/cost_delay.png").stat().st_size > 10_000
    assert list(folder.glob("venv/lib/*/site-packages/dcsmc/py.typed"))


def build_the_docs_c_program(folder, prefix):
    (source,) = examples("docs/solver.md", "c")
    (folder / "example.c").write_text(source)
    (folder / "CMakeLists.txt").write_text(*examples("docs/install.md", "cmake"))
    call("cmake", "-S", ".", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}", cwd=folder)
    call("cmake", "--build", "build", cwd=folder)

    (pc,) = prefix.rglob("dcsmc.pc")
    flags = call("pkg-config", "--cflags", "--libs", "dcsmc", PKG_CONFIG_PATH=str(pc.parent))
    call("cc", "example.c", *flags.split(), f"-Wl,-rpath,{pc.parents[1]}", cwd=folder)
    # The third column alone meets y, less ε/√2.
    for program in ("build/example", "a.out"):
        assert call(folder / program) == f"x = (0, 0, {1 - 0.1 / 2**0.5:g}), status 0\n"


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="dpkg-dev is not installed")
def test_from_a_deb_and_a_wheel(tmp_path):
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path, cwd=tmp_path)
    (deb,) = tmp_path.glob("*.deb")
    depends = call("dpkg-deb", "--field", deb, "Depends")
    for name in ("openmpi-bin", "libopenmpi", "libopenblas", "libgsl", "libhdf5"):
        assert name in depends
    assert "Inst dcsmc" in call("apt-get", "install", "--simulate", "--reinstall", deb)
    call("dpkg-deb", "--extract", deb, tmp_path / "root")  # leaves this machine as it was
    prefix = tmp_path / "root/usr"
    assert (prefix / "share/man/man1/dcsmc.1").exists()
    assert (prefix / "share/dcsmc/jobs/array.sh").stat().st_mode & 0o111

    source = shutil.copytree(ROOT / "analysis", tmp_path / "analysis")
    call(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, source)
    shutil.rmtree(source)
    run_and_draw_the_main_job(tmp_path, prefix, *tmp_path.glob("*.whl"))
    build_the_docs_c_program(tmp_path, prefix)


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a git checkout")
def test_from_a_git_url(tmp_path):
    clone, prefix = tmp_path / "clone", tmp_path / "prefix"
    call("git", "clone", ROOT.as_uri(), clone)
    call("cmake", "-S", ".", "-B", "build", cwd=clone)
    call("cmake", "--build", "build", "--parallel", 2, cwd=clone)
    call("cmake", "--install", "build", "--prefix", prefix, cwd=clone)
    shutil.rmtree(clone)
    run_and_draw_the_main_job(tmp_path, prefix, f"git+{ROOT.as_uri()}#subdirectory=analysis")
    build_the_docs_c_program(tmp_path, prefix)
