"""The Python package: what it loads, the numbers that it draws and writes, and the notebook."""

import csv
import os
import shutil
import subprocess
import sys

import dcsmc
import h5py
import matplotlib
import nbclient
import nbformat
import numpy as np
import pytest
from harness import JOBS, ROOT, SMALL, assert_close, run, theory
from harness import dcsmc as program
from matplotlib.figure import Figure

matplotlib.use("agg")


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    for name in ("cost_delay", "robustness"):
        run(folder / f"{name}.h5", JOBS / f"{name}.ini", trials=100)
    return folder


@pytest.fixture(scope="module")
def paper(results):
    return dcsmc.load(results / "cost_delay.h5")


@pytest.fixture
def ax():
    return Figure().add_subplot()


def curve(ax, name):
    (found,) = (line for line in ax.lines if line.get_gid() == name)
    return found.get_data()


def draw(path, status=0):
    """Returns the names of the figures, or the message."""
    folder = path.with_name("figures")
    words = [sys.executable, "-m", "dcsmc", path, "-o", folder]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    if status:
        return done.stderr
    assert "Warning" not in done.stderr
    names = {file.stem for file in folder.iterdir()}
    for name in names:
        assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (folder / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        assert len((folder / f"{name}.csv").read_text().splitlines()) > 1
    return names


def test_load_closes_the_file_and_checks_its_version(results, tmp_path):
    path = shutil.copy(results / "robustness.h5", tmp_path)
    result = dcsmc.load(path)
    assert path not in {os.path.realpath(fd) for fd in os.scandir("/proc/self/fd")}
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 3
    assert np.isfinite(result.consensus_nmse).all()
    with pytest.raises(ValueError, match="format_version 3"):
        dcsmc.load(path)


def test_other_files_get_one_line(tmp_path):
    path = tmp_path / "other.h5"
    assert "No such file" in draw(path, status=2)
    path.write_text("notes")
    assert "not an HDF5 file" in draw(path, status=2)
    with h5py.File(path, "w") as file:
        file["x"] = [1.0]
    assert "not written by dcsmc" in draw(path, status=2)


def test_cost_delay_has_the_papers_curve_and_a_band_for_each_simulated_one(paper, ax):
    assert dcsmc.plot_cost_delay(paper, ax) is ax
    cost, delay = curve(ax, "paper_p0.5")
    assert_close(delay[np.isin(cost, [1, 5, 20, 100])], 20 * np.array([428, 389, 331, 243]))
    assert len(ax.collections) == 4
    assert "slots" in ax.get_ylabel()


def test_a_boundary_below_the_grid_is_marked_as_an_upper_limit(results, paper, ax):
    late = dcsmc.load(results / "robustness.h5")
    at = late.sel(criterion="simulated", p=0).squeeze()
    assert (at.boundary_iterations_low, at.boundary_iterations) == (0, 300)
    assert "upper limit" in dcsmc.plot_cost_delay(late, ax).get_title("left")
    assert "upper limit" not in dcsmc.plot_cost_delay(paper, ax).get_title("left")
    assert "300 means at most that" in program("show", results / "robustness.h5").stdout


def test_an_error_map_far_from_the_target_has_its_own_scale(tmp_path, ax):
    keys = {"link_loss": 0.3, "snr_db": 40, "pilot_trials": 5}
    dcsmc.plot_error_map(run(tmp_path / "out.h5", **SMALL | keys), ax)
    mesh = ax.collections[0]
    assert len(np.unique(mesh.norm(mesh.get_array()))) > 2
    assert ax.get_legend() is None


def test_robustness_marks_the_crossovers(results, ax):
    dcsmc.plot_robustness(dcsmc.load(results / "robustness.h5"), ax)
    assert_close(curve(ax, "crossover")[0], [0.06604, 0.28787], atol=5e-6)
    assert_close(curve(ax, "paper_consensus_I300")[1][0], 1.21309208, atol=5e-9)


def test_the_error_map_has_l_across_and_i_up(paper, ax):
    dcsmc.plot_error_map(paper, ax, p=0, criterion="exact")
    assert_close(ax.collections[0].get_array().reshape(46, 28)[4, 4], 1.09989612, atol=5e-9)
    assert (ax.get_xlim(), ax.get_ylim()) == ((0.5, 100.5), (-0.5, 450.5))
    assert curve(ax, "exact")[1][4] == 40


@pytest.mark.parametrize("name", ["nmse", "coverage"])
def test_decoder_figures_show_the_cell_asked_for(paper, ax, name):
    getattr(dcsmc, f"plot_{name}")(paper, ax, against="I", p=0.05, L=7)
    at = paper.sel(R=10, p=0.05, L=7, decoder="calibrated")
    assert_close(curve(ax, "consensus_calibrated")[1], at[f"consensus_{name}"])
    assert_close(curve(ax, "clustering_calibrated")[1], float(at[f"clustering_{name}"]))


def test_a_selection_can_be_drawn_and_a_value_off_the_grid_cannot(paper, ax):
    dcsmc.plot_cost_delay(paper.sel(p=[0], criterion=["exact"]), ax)
    assert curve(ax, "exact_p0")[1][4] == 800
    with pytest.raises(ValueError, match="select with a list"):
        dcsmc.plot_cost_delay(paper.sel(p=0))
    with pytest.raises(ValueError, match=r"p = 0\.3 is not on the grid; the nearest is 0\.2"):
        dcsmc.plot_cost_delay(paper, p=0.3)
    with pytest.raises(ValueError, match="no criterion 'true'"):
        dcsmc.plot_robustness(paper, criteria="true")
    with pytest.raises(ValueError, match="one value of L"):
        dcsmc.plot_nmse(paper, L=[1, 2])
    with pytest.raises(ValueError, match="p is the x axis"):
        dcsmc.plot_nmse(paper, p=0)
    with pytest.raises(TypeError, match=r"dcsmc\.load"):
        dcsmc.plot_cost_delay("paper.h5")


def test_the_command_draws_all_and_writes_the_curves(paper, results):
    along = {f"{name}_{axis}" for name in ("nmse", "coverage") for axis in "pI"}
    maps = {"cost_delay", "delay_needed", "robustness", "error_map"}
    assert draw(results / "cost_delay.h5") == maps | along
    with (results / "figures" / "cost_delay.csv").open() as file:
        rows = list(csv.DictReader(file))
    high = paper.boundary_iterations_high.sel(criterion="simulated", R=10, p=0.2)
    assert_close([float(row["simulated_p0.2_high"]) for row in rows], 20 * high)


USUAL = {"cost_delay", "robustness", "nmse_p", "coverage_p"}


@pytest.mark.parametrize(
    ("words", "keys", "expected"),
    [
        ([], {"p": 0.2, "L": 5, "I": 60}, USUAL),
        ([], {"p": 0, "L": 100, "I": 0, "trials": 1}, USUAL),
        (["--shard", "1/4"], {"L": 5, "I": "20, 60"}, USUAL),
        ([], {"L": 5, "I": 1, "link_loss": 0.1, "pilot_trials": 5}, USUAL - {"cost_delay"}),
    ],
    ids=["one cell", "one trial", "partial", "no closed form and no boundary"],
)
def test_small_and_partial_results(tmp_path, words, keys, expected):
    run(tmp_path / "out.h5", *words, **SMALL | keys)
    assert draw(tmp_path / "out.h5") == expected


def test_theory_alone(tmp_path):
    theory(tmp_path / "out.h5")
    assert draw(tmp_path / "out.h5") == {"cost_delay", "delay_needed", "robustness", "error_map"}


def test_one_trial(tmp_path, ax):
    program("trial", "-o", tmp_path / "out.h5", "--index", 3, p=0.2, L=5, I=60)
    trial = dcsmc.load(tmp_path / "out.h5")
    dcsmc.plot_trial(trial, ax, decoder="calibrated")
    found = trial.reconstruction.sel(scheme="consensus", decoder="calibrated")
    assert_close(curve(ax, "consensus")[1], found)
    assert draw(tmp_path / "out.h5") == {"trial_paper", "trial_calibrated"}


def test_ids_stay_text_in_the_figure_and_the_csv(tmp_path, ax):
    ids = ["007", "1e3", "=1+1", r"$\frac$", "a,b", "Île"]
    rows = "".join(f'"{name}";{k};{k % 2}\n' for k, name in enumerate(ids))
    (tmp_path / "site.csv").write_text(f"id;x;y\n{rows}", encoding="utf-8")
    theory(tmp_path / "out.h5", positions=tmp_path / "site.csv", R=1.5, L=1, I=0)
    dcsmc.plot_network(dcsmc.load(tmp_path / "out.h5"), ax)
    assert [text.get_text() for text in ax.texts] == ids
    assert curve(ax, "heads")[0].tolist() == [1, 4]
    assert "network" in draw(tmp_path / "out.h5")
    with (tmp_path / "figures" / "network.csv").open(encoding="utf-8") as file:
        next(file)
        written = [row[1] for row in csv.reader(file, quoting=csv.QUOTE_NONNUMERIC)]
    assert written == [name.replace("=", "'=") for name in ids]


def test_the_notebook_runs(results, monkeypatch):
    monkeypatch.setenv("DCSMC_RESULTS", str(results))
    notebook = nbformat.read(ROOT / "analysis" / "tour.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=300).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 5
    assert any("362 rounds, and 40 are enough" in output.get("text", "") for output in outputs)
