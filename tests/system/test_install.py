"""Using the project from outside its checkout: from a .deb, a wheel and a git URL."""

import shutil
import subprocess
import sys

import nbformat
import pytest
from harness import BUILD, ROOT, environment, examples

pytestmark = pytest.mark.slow


def call(*words, cwd=None, status=0, **env):
    """With none of the variables that lead to this checkout."""
    env = {k: v for k, v in environment(env).items() if k not in ("PYTHONPATH", "DCSMC_BUILD")}
    done = subprocess.run(list(map(str, words)), cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stderr if status else done.stdout


class Venv:
    """A virtual environment, which holds nothing of dcsmc's but what `install` puts there."""

    def __init__(self, prefix):
        call(sys.executable, "-m", "venv", prefix)
        self.prefix = prefix

    def call(self, *words, **options):
        path = f"{self.prefix / 'bin'}:{environment()['PATH']}"
        return call(*words, PATH=path, **options)

    def install(self, *packages, **env):
        self.call("pip", "uninstall", "--yes", "dcsmc")
        assert not (self.prefix / "bin/dcsmc").exists()
        self.call("pip", "install", "--no-compile", *packages, **env)


@pytest.fixture(scope="module")
def venv(tmp_path_factory):
    """One for all tests, since its dependencies take long to unpack."""
    return Venv(tmp_path_factory.mktemp("venv"))


def run_and_draw_the_main_job(venv, folder, prefix):
    experiment = prefix / "share/dcsmc/jobs/cost_delay.ini"
    job = [prefix / "bin/dcsmc", "run", experiment, "--set", "trials=30"]
    call("mpirun", "--oversubscribe", "-n", 2, *job, "-o", "paper.h5", cwd=folder)
    venv.call("python", "-m", "dcsmc", "paper.h5", "-o", "figures", cwd=folder)
    assert (folder / "figures/cost_delay.png").stat().st_size > 10_000
    assert list(venv.prefix.glob("lib/*/site-packages/dcsmc/py.typed"))


def run_the_notebook(venv, folder):
    venv.call("pip", "install", "--no-compile", "nbclient", "ipykernel", "scikit-learn")
    path = shutil.copy(venv.prefix / "share/dcsmc/tour.ipynb", folder)
    venv.call("jupyter", "execute", "--inplace", path, cwd=folder)
    cells = nbformat.read(path, as_version=4).cells
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    text = "".join(output.get("text", "") for output in outputs)
    assert [output for output in outputs if output.get("name") == "stderr"] == []
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 4
    assert "362 rounds, and 40 are enough" in text
    assert "The two agree: True" in text
    assert "<td>joint</td>" in outputs[-1]["data"]["text/html"]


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


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a git checkout")
def test_from_a_git_url(venv, tmp_path):
    venv.install(f"git+{ROOT.as_uri()}#subdirectory=analysis")
    assert venv.call("sh", "-c", "command -v dcsmc") == f"{venv.prefix}/bin/dcsmc\n"
    run_and_draw_the_main_job(venv, tmp_path, venv.prefix)
    run_the_notebook(venv, tmp_path)
    build_the_docs_c_program(tmp_path, venv.prefix)


def test_from_a_wheel(venv, tmp_path):
    # This makes an sdist and builds the wheel from that, in a folder that it then deletes.
    call(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT / "analysis")
    venv.install(*tmp_path.glob("*.whl"))
    assert venv.call("dcsmc", "--version").startswith("dcsmc 1.")
    run_the_notebook(venv, tmp_path)


def test_without_the_c_libraries_it_installs_for_reading(venv, tmp_path):
    venv.install(ROOT / "analysis", CMAKE_ARGS="-DCMAKE_DISABLE_FIND_PACKAGE_GSL=ON")
    read = f"import dcsmc; print(dcsmc.load('{ROOT}/tests/system/formats/1.h5').content)"
    assert venv.call("python", "-c", read, cwd=tmp_path) == "result\n"
    for use in ("run()", "solve([[1]], [1], 0)"):
        message = venv.call("python", "-c", f"import dcsmc; dcsmc.{use}", cwd=tmp_path, status=1)
        assert "RuntimeError: This dcsmc only reads and draws" in message
        assert "apt-get install gcc" in message


@pytest.mark.skipif(BUILD != ROOT / "build", reason="DCSMC_BUILD names another folder")
def test_an_editable_install_builds_nothing_and_uses_the_checkout(venv, tmp_path):
    compiler = tmp_path / "cc"
    compiler.write_text(f"#!/bin/sh\ntouch '{tmp_path}/compiled'\nexit 1\n")
    compiler.chmod(0o755)
    venv.install("--editable", ROOT / "analysis", CC=str(compiler))
    assert not (tmp_path / "compiled").exists()
    code = "import dcsmc; print(dcsmc.run(I=0, trials=3).trials_done)"
    assert venv.call("python", "-c", code, cwd=tmp_path) == "3\n"


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="dpkg-dev is not installed")
def test_from_a_deb(venv, tmp_path):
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

    venv.install(ROOT / "analysis", "--config-settings=wheel.cmake=false")
    run_and_draw_the_main_job(venv, tmp_path, prefix)
    build_the_docs_c_program(tmp_path, prefix)
