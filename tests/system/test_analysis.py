"""Loading a file, and the command that draws it: which figures it writes, and in what form."""

import contextlib
import csv
import io
import os
import re
import subprocess
import sys
import warnings
from unittest import mock

import dcsmc
import h5py
import numpy as np
import pytest
from dcsmc.__main__ import main
from dcsmc._figures import page
from dcsmc._figures.report import figures
from harness import JOBS, ROOT, SMALL, assert_close, examples, run, theory
from harness import dcsmc as program
from matplotlib import pyplot
from matplotlib.figure import Figure


def draw(path, status=0):
    """Runs the command in this process. Returns the names of the figures, or the message."""
    folder = path.with_name("figures")
    with (
        mock.patch.object(sys, "argv", ["dcsmc", str(path), "-o", str(folder)]),
        contextlib.redirect_stderr(io.StringIO()) as said,
        warnings.catch_warnings(),
    ):
        warnings.simplefilter("error", UserWarning)
        warnings.simplefilter("error", RuntimeWarning)
        assert main() == status, said.getvalue()
    return said.getvalue() if status else written(folder)


def written(folder):
    names = {file.stem for file in folder.iterdir()}
    for name in names:
        assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (folder / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        assert len((folder / f"{name}.csv").read_text().splitlines()) > 1
    return names


def test_load_closes_the_file_and_checks_its_version(tmp_path):
    path = str(tmp_path / "out.h5")
    run(path, **SMALL)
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


@pytest.mark.slow
def test_the_command_writes_a_column_wide_figure_and_the_curves_of_both_panels(tmp_path):
    result = run(
        tmp_path / "out.h5",
        p=0.2,
        L="1, 5, 20",
        I="0:20:100",
        trials=40,
        scheme="consensus",
        decoder="lmmse",
    )
    by_zeta = {"cost_delay", "delay_needed", "error_map"}
    words = [sys.executable, "-m", "dcsmc", tmp_path / "out.h5", "-o", tmp_path / "figures"]
    assert subprocess.run(words, capture_output=True, check=True).stderr == b""
    assert written(tmp_path / "figures") == by_zeta | {"nmse_I", "nmse_boundary", "frontier"}
    pdf = (tmp_path / "figures" / "cost_delay.pdf").read_bytes()
    assert re.search(rb"/MediaBox \[ 0 0 252 ", pdf), "3.5 inches are 252 points"
    assert b"/Type3" not in pdf
    with (tmp_path / "figures" / "cost_delay.csv").open() as file:
        rows = list(csv.DictReader(file))
    at = result.sel(R=10, p=0.2)
    for column, rounds in [
        ("paper_p0.2", at.boundary_iterations.sel(criterion="paper")),
        ("simulated_p0.2_high", at.boundary_iterations_fine_high.sel(criterion="simulated")),
    ]:
        assert_close([float(row[column]) for row in rows], 20 * rounds)


ONE_CELL = {"nmse_p", "coverage_p"}
OVER_P = ONE_CELL | {"robustness", "equal_cost"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "keys", "expected"),
    [
        ([], {"p": 0.2, "L": 5, "I": 60}, ONE_CELL),
        ([], {"p": 0, "L": 100, "I": 0, "trials": 1}, ONE_CELL),
        (["--shard", "1/4"], {"L": 5, "I": "20, 60"}, OVER_P),
        ([], {"L": 5, "I": 1, "link_loss": 0.1, "pilot_trials": 5}, OVER_P),
        ([], {"scheme": "clustering", "L": 5}, OVER_P - {"equal_cost"}),
        ([], {"scheme": "direct", "decoder": "lmmse", "p": 0.2}, {"nmse_L"}),
    ],
    ids=["one cell", "one trial", "partial", "no closed form", "clustering alone", "direct alone"],
)
def test_small_and_partial_results(tmp_path, words, keys, expected):
    found = figures(run(tmp_path / "out.h5", *words, **SMALL | keys))
    assert set(found) == expected
    for drawings in found.values():
        for drawing in drawings:
            assert drawing.draw(Figure().add_subplot()).get_legend().get_texts()


def test_theory_alone_has_the_bound_and_the_exact_form_in_a_panel_each(tmp_path):
    found = figures(theory(tmp_path / "out.h5"))
    assert set(found) == {"cost_delay", "delay_needed", "robustness", "error_map"}
    for name in ("cost_delay", "robustness"):
        criteria = [{curve.name.split("_")[0] for curve in panel.curves} for panel in found[name]]
        assert criteria == [{"paper"}, {"exact"}]


def test_a_sweep_has_a_figure_for_each_key_and_a_phase_diagram(tmp_path):
    keys = {"M": "10, 20", "snr_db": "5, 20", "p": 0.2, "L": 5, "I": 60, "trials": 5}
    found = figures(run(tmp_path / "out.h5", **keys))
    assert set(found) == {"nmse_M", "nmse_snr_db", "phase_diagram"}
    assert list(found["phase_diagram"][0].table()) == ["M", "snr_db", "nmse"]


def test_a_map_of_one_colour_is_left_out(tmp_path):
    assert "error_map" not in figures(theory(tmp_path / "out.h5", I="300, 400"))


def test_a_result_with_nothing_to_draw_says_so(tmp_path):
    theory(tmp_path / "out.h5", scheme="consensus", link_loss=0.1)
    assert "neither trials nor closed forms" in draw(tmp_path / "out.h5", status=2)


def test_a_file_of_format_1_is_drawn_without_what_it_lacks():
    old = dcsmc.load(ROOT / "tests" / "system" / "formats" / "1.h5")
    assert set(figures(old)) == ONE_CELL | {"robustness", "decoders_p"}
    with pytest.raises(ValueError, match="dcsmc merge"):
        dcsmc.plot_frontier(old)


def test_a_trial_file_has_a_figure_for_each_decoder(tmp_path):
    program("trial", "-o", tmp_path / "out.h5", "--index", 3, p=0.2, L=5, I=60)
    assert set(figures(dcsmc.load(tmp_path / "out.h5"))) == {"trial_paper", "trial_calibrated"}


@pytest.mark.slow
def test_ids_stay_text_in_the_figure_and_the_csv(tmp_path):
    ids = ["007", "1e3", "=1+1", r"$\frac$", "a,b", "Île"]
    rows = "".join(f'"{name}";{k};{k % 2}\n' for k, name in enumerate(ids))
    (tmp_path / "site.csv").write_text(f"id;x;y\n{rows}", encoding="utf-8")
    theory(tmp_path / "out.h5", positions=tmp_path / "site.csv", R=1.5, p=0, L=1, I=0)
    ax = dcsmc.plot_network(dcsmc.load(tmp_path / "out.h5"), Figure().add_subplot())
    assert [text.get_text() for text in ax.texts] == ids
    assert ax.lines[1].get_xdata().tolist() == [1, 4]
    assert draw(tmp_path / "out.h5") == {"network", "robustness"}
    with (tmp_path / "figures" / "network.csv").open(encoding="utf-8") as file:
        next(file)
        written = [row[1] for row in csv.reader(file, quoting=csv.QUOTE_NONNUMERIC)]
    assert written == [name.replace("=", "'=") for name in ids]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["cost_delay", "robustness", "frontier", "radius_sweep", "site"])
def test_all_text_of_the_shipped_experiments_is_on_the_page_and_off_the_curves(tmp_path, name):
    result = run(tmp_path / "out.h5", JOBS / f"{name}.ini", trials=8, method="auto")
    drawn = figures(result)
    for title in [title for title in drawn if not re.search(r"_R(?!20$)", title)]:
        figure = Figure()
        panels = page.add_panels(figure, len(drawn[title]))
        for drawing, ax in zip(drawn[title], panels, strict=True):
            drawing.draw(ax)
        figure.draw_without_rendering()
        for ax in panels:
            legend = ax.get_legend()
            for text in filter(None, (ax._left_title, ax.xaxis.label, ax.yaxis.label, legend)):
                box = text.get_window_extent()
                assert all(figure.bbox.contains(*corner) for corner in box.corners()), title
            assert (
                not legend or legend.get_window_extent().y1 < ax.xaxis.label.get_window_extent().y0
            )
            assert min(ax.bbox.size / figure.dpi) > 1.8, title


@pytest.mark.slow
def test_the_examples_of_the_docs_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "results").mkdir()
    theory("results/cost_delay.h5")
    run("results/frontier.h5", JOBS / "frontier.ini", trials=4)
    pyplot.switch_backend("agg")
    pyplot.close("all")
    exec("\n".join(examples("docs/analysis.md", "python")), {})
    assert (tmp_path / "boundary.pdf").exists()
    assert len(pyplot.get_fignums()) == 6
    pyplot.close("all")
