"""dcsmc.run, theory and plan: the program's results and messages, from Python's values."""

import json
import os
import pickle
import pty
import re
import signal
import subprocess
import sys
from pathlib import Path

import dcsmc
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from harness import (
    JOBS,
    SMALL,
    assert_close,
    assert_same_bits,
    environment,
    refusal,
    run,
    theory,
    trials_in,
    wait_for,
)
from harness import dcsmc as program
from jupyter_client.manager import start_new_kernel

SMALL_VALUES = {"p": np.array([0, 0.3]), "L": (1, 5, 20), "I": [0, range(20, 61, 40)], "trials": 40}
TINY = {"p": 0.2, "L": 2, "I": 3, "R": 15, "M": 3, "trials": 6, "progress": False}


@pytest.fixture(scope="module")
def small():
    return dcsmc.run(**SMALL_VALUES)


@pytest.mark.parametrize("ranks", [1, 2])
def test_run_has_the_programs_bits(ranks, tmp_path):
    keys = {"lambda": 1.5, "decoder": "paper, oracle", "seed": 2**64 - 1}
    expected = run(tmp_path / "a.h5", JOBS / "high_snr.ini", **SMALL, **keys)
    keys = {"lambda_": np.float32(1.5), "decoder": ["paper", "oracle"], "seed": 2**64 - 1}
    result = dcsmc.run(
        JOBS / "high_snr.ini", tmp_path / "b.h5", ranks=ranks, **SMALL_VALUES, **keys
    )
    assert_same_bits(tmp_path / "a.h5", tmp_path / "b.h5")
    xr.testing.assert_equal(result, expected)
    xr.testing.assert_identical(result, dcsmc.load(tmp_path / "b.h5"))
    assert result.attrs["ranks"] == ranks


def test_no_output_leaves_no_file(small, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    xr.testing.assert_equal(dcsmc.run(small), small)
    assert "dcsmc: the result has 40 of 40 trials" in capsys.readouterr().err
    xr.testing.assert_equal(dcsmc.run(**SMALL, progress=False), small)
    assert capsys.readouterr() == ("", "")
    assert os.listdir() == []
    xr.testing.assert_equal(dcsmc.theory(**SMALL_VALUES), theory("theory.h5", **SMALL))


def test_a_refusal_is_the_programs_message(tmp_path, capsys):
    for keys, ranks in [({"p": "20%"}, 1), ({"trails": 5}, 2)]:
        with pytest.raises(ValueError, match=next(iter(keys))) as caught:
            dcsmc.run(**keys, ranks=ranks)
        assert f"dcsmc: {caught.value}" == refusal("check", **keys)
    assert capsys.readouterr() == ("", "")
    for keys in [{"ranks": 0}, {"time_limit": 60}, {"p": {0.1: 2}}, {"p": []}, {"field": [[1j]]}]:
        with pytest.raises(ValueError, match=next(iter(keys))):
            dcsmc.run(**keys)
    dcsmc.run(output=tmp_path / "a.h5", **TINY)
    with pytest.raises(ValueError, match="holds a different experiment"):
        dcsmc.run(output=tmp_path / "a.h5", **TINY, seed=2)
    dcsmc.run(output=tmp_path / "a.h5", **TINY, seed=2, force=True)


def test_warnings_are_pythons_and_notes_are_printed(capsys):
    with pytest.warns(RuntimeWarning, match="did not converge") as caught:
        dcsmc.run(**SMALL, max_iterations=1, link_model="symmetric", progress=False)
    assert caught[0].filename == __file__
    assert "link_model" in capsys.readouterr().err


def test_a_missing_build_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("DCSMC_BUILD", str(tmp_path))
    with pytest.raises(RuntimeError, match=re.escape(f"DCSMC_BUILD names {tmp_path}")):
        dcsmc.run()


# ---- Tables ----

RNG = np.random.default_rng(3)
IDS = ["007", "#2", "a, b", 'the "well"', "Ærø", "barn"]
XY = np.column_stack([np.arange(1.0, 7.0), 10 * RNG.random(6)])
VALUES = RNG.normal(size=(5, 6))


@pytest.mark.slow
def test_arrays_and_frames_give_the_bits_of_files(tmp_path):
    folder = tmp_path / 'a "b", #c'
    folder.mkdir()
    np.savetxt(folder / "xy.csv", XY, delimiter=",", header="x,y")
    np.savetxt(folder / "field.csv", VALUES, delimiter=",")
    expected = dcsmc.run(positions=folder / "xy.csv", field=folder / "field.csv", **TINY)
    positions = pd.DataFrame(XY, index=IDS, columns=["x", "y"])
    field = pd.DataFrame(VALUES, pd.date_range("2024-05-01", periods=5, freq="h"), IDS)
    forms = [
        (XY, VALUES),
        (XY.tolist(), np.asfortranarray(VALUES)),
        (pd.DataFrame(XY), xr.DataArray(VALUES)),
        ({"y": XY[:, 1], "x": XY[:, 0]}, pd.DataFrame(VALUES)),
        (positions, VALUES),
        (positions.rename_axis("site"), field[IDS[::-1]]),
        (positions.reset_index(names="id"), field.set_axis(pd.Index(range(5), name="minute"))),
    ]
    for given, measured in forms:
        result = dcsmc.run(positions=given, field=measured, **TINY)
        for name in ("positions_hash", "field_hash"):
            assert result.attrs[name] == expected.attrs[name]
        assert_close(result.consensus_nmse, expected.consensus_nmse)
    assert list(result.node_id.values) == IDS


def test_ids_in_columns_with_no_names_are_never_taken_for_coordinates():
    numbered = pd.DataFrame(np.c_[1:7, XY]).astype({0: int})  # as read_csv(header=None) gives it
    for positions in (numbered.set_index(0), numbered.astype({0: str})):
        result = dcsmc.theory(positions=positions, **TINY)
        assert_close(np.c_[result.node_x, result.node_y], XY)
    for positions in (numbered, numbered.to_numpy()):
        with pytest.raises(ValueError, match="could be ids or x"):
            dcsmc.theory(positions=positions, **TINY)


@pytest.mark.parametrize("nodes", [3, 6])
def test_no_row_or_column_of_an_array_is_taken_for_a_label(nodes, tmp_path):
    counts = np.arange(1, nodes + 1) * np.array([[1], [2], [3], [4]])
    header = ",".join(["time", *(f"n{k}" for k in range(nodes))])
    np.savetxt(tmp_path / "f.csv", np.c_[:4, counts], delimiter=",", header=header, comments="")
    expected = dcsmc.run(field=tmp_path / "f.csv", **TINY)
    assert dcsmc.run(field=counts, **TINY).attrs["field_hash"] == expected.attrs["field_hash"]


@pytest.mark.slow
def test_a_run_on_arrays_resumes(tmp_path):
    path, site = tmp_path / "site.h5", {"positions": XY, "field": VALUES}
    dcsmc.run(output=path, **site, **TINY)
    files = sorted(tmp_path.rglob("*"))
    with pytest.raises(ValueError, match="field: the file's contents are not the same"):
        dcsmc.run(output=path, positions=XY, field=VALUES + 1, **TINY)
    assert sorted(tmp_path.rglob("*")) == files
    result = dcsmc.run(output=path, **site, **TINY | {"trials": 10})

    (tmp_path / "again.ini").write_text(result.attrs["experiment"])
    run(path, tmp_path / "again.ini", trials=15)
    dcsmc.run(output=tmp_path / "whole.h5", **site, **TINY | {"trials": 15})
    assert_same_bits(path, tmp_path / "whole.h5")


# ---- Stopping ----

LONG = SMALL | {"trials": 10**8}


def start_python(code, **options):
    line = [sys.executable, "-c", f"import dcsmc, signal\n{code}"]
    return subprocess.Popen(line, env=environment(), start_new_session=True, text=True, **options)


def read_until(descriptor, pattern):
    shown = b""
    while not re.search(pattern, shown):
        shown += os.read(descriptor, 1000)
    return shown


@pytest.mark.parametrize(
    ("output", "ranks"), [(None, 1), pytest.param("a.h5", 2, marks=pytest.mark.slow)]
)
def test_an_interrupt_saves_and_the_same_call_goes_on(output, ranks, tmp_path):
    code = f"""
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    dcsmc.run(output={output!r}, ranks={ranks}, **{LONG})
except KeyboardInterrupt:
    print(dcsmc.run(output={output!r}, time_limit="0.001s", **{LONG}).attrs["trials_done"])
"""
    screen, terminal = pty.openpty()
    with start_python(code, cwd=tmp_path, stdout=subprocess.PIPE, stderr=terminal) as python:
        os.close(terminal)
        read_until(screen, rb"\[ +\] \d{3,}/100000000 trials")
        os.killpg(python.pid, signal.SIGINT)  # as a terminal or Jupyter sends it
        shown = read_until(screen, rb"RuntimeWarning: the run stopped early")
        done = int(python.stdout.read())
    os.close(screen)
    first, second = map(int, re.findall(rb"ran (\d+) trials", shown))
    assert first >= 100
    assert done == first + second


@pytest.mark.slow
def test_a_notebook_shows_progress_and_its_interrupt_saves(tmp_path):
    manager, client = start_new_kernel(cwd=tmp_path, env=environment())
    bars = []

    def interrupt_once_under_way(message):
        bar = message["content"].get("data", {}).get("text/html", "")
        if not bars and re.match(r"<progress .* \d{3,}/100000000 trials", bar):
            bars.append(bar)
            manager.interrupt_kernel()

    try:
        code = f"import dcsmc\ndcsmc.run(output='a.h5', **{LONG})"
        reply = client.execute_interactive(code, output_hook=interrupt_once_under_way, timeout=120)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    assert reply["content"]["ename"] == "KeyboardInterrupt"
    assert trials_in(tmp_path / "a.h5") >= 100


@pytest.mark.slow
def test_a_job_saves_and_stops_if_python_is_killed(tmp_path):
    path = tmp_path / "a.h5"
    with start_python(
        f"dcsmc.run(output='a.h5', checkpoint_seconds=0, **{LONG})", cwd=tmp_path
    ) as python:
        wait_for(lambda: trials_in(path) > 0)
        children = Path(f"/proc/{python.pid}/task/{python.pid}/children").read_text().split()
        python.kill()

    def has_ended(pid):
        try:
            return Path(f"/proc/{pid}/stat").read_text().split()[2] == "Z"
        except OSError:
            return True

    assert children
    wait_for(lambda: all(map(has_ended, children)), seconds=30)
    assert dcsmc.load(path).attrs["trials_done"] > 0


# ---- Plans ----


def test_a_plan_is_the_programs(tmp_path):
    path, keys = tmp_path / "a.h5", SMALL | {"trials": 200}
    saved, unsaved = dcsmc.run(output=path, **keys), dcsmc.run(**keys)
    printed = program("plan", path, "--p", 0.2, "--max-nmse", 0.9, "--max-cost", 6, "--json").stdout
    expected = json.loads(printed)
    options = expected.pop("options")
    assert options
    copy = pickle.loads(pickle.dumps(unsaved.assign(extra=1)))
    for result in [path, saved, xr.load_dataset(path), copy]:
        table = dcsmc.plan(result, p=0.2, max_nmse=0.9, max_cost=6)
        assert table.astype(object).where(table.notna(), None).to_dict("records") == options
        assert table.attrs == expected


def test_a_sweep_has_its_dimensions_and_is_planned_at_a_point(tmp_path):
    keys = {"M": range(10, 21, 10), "lambda_": np.array([1, 2]), "basis": ["dft", "dct"]}
    result = dcsmc.theory(output=tmp_path / "a.h5", **keys, p=0.5, L=5)
    xr.testing.assert_identical(result, dcsmc.load(tmp_path / "a.h5"))
    assert result.epsilon_ref.sizes == {"M": 2, "lambda": 2}
    with pytest.raises(ValueError, match="sweeps lambda"):
        dcsmc.plan(result, p=0.5, at={"basis": "dft"})
    table = dcsmc.plan(result, p=0.5, at={"lambda": 2, "M": np.int64(20), "basis": "dft"})
    assert table[["M", "lambda", "I"]].values.tolist() == [[20, 2, 55]]


def test_a_plan_from_closed_forms_has_the_known_rounds():
    table = dcsmc.plan(dcsmc.theory(p=0.5, L=[1, 5, 20]), p=0.5)
    assert table[["L", "I", "paper_I"]].values.tolist() == [
        [1, 68, 428],
        [5, 55, 389],
        [20, 29, 331],
    ]


def test_a_plan_that_nothing_meets_has_no_rows(small):
    with pytest.warns(RuntimeWarning, match="nothing on the grid meets the target"):
        table = dcsmc.plan(small, p=0.3, max_nmse=0.001)
    assert table.empty
    assert "cost" in table
    assert table.attrs["nearest"]


@pytest.mark.slow
def test_a_plan_is_never_of_other_data_than_it_was_given(small, tmp_path):
    with pytest.raises(ValueError, match="this is a selection"):
        dcsmc.plan(small.sel(L=[1, 5]), p=0)
    with pytest.raises(ValueError, match="write 20% as"):
        dcsmc.plan(small, p=20)
    early = dcsmc.run(output=tmp_path / "a.h5", **TINY)
    dcsmc.run(output=tmp_path / "a.h5", **TINY | {"trials": 9})
    with pytest.raises(ValueError, match="has changed since it was read"):
        dcsmc.plan(early, p=0.2)
    (tmp_path / "a.h5").unlink()
    with pytest.raises(ValueError, match="has no file"):
        dcsmc.plan(early, p=0.2)
