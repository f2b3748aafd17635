"""Published forms of positions and readings, through the program."""

import json
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from harness import (
    DATA,
    assert_close,
    assert_same_bits,
    dcsmc,
    load,
    messages,
    needs_data,
    peak_bytes,
    refusal,
    run,
)
from scipy.sparse.csgraph import minimum_spanning_tree

GRID = {"M": 4, "p": "0, 0.3", "L": "1, 3", "I": "0, 10", "trials": 10}
FLOORS = "id,x,y,z\na,0,0,0\nb,1,0,0\nc,2,0,0\nd,0,0,9\ne,1,0,9\nf,2,0,9\n"

MOLENE = {
    "positions": DATA / "molene_stations_published.csv",
    "field": DATA / "molene_readings_published.csv",
    "field_columns": "date, numer_sta, t",
    "missing": "mq",
}
LOS_ANGELES = {"positions": DATA / "la_sensor_locations.csv", "field": DATA / "la_speed.csv"}
IRELAND = {"field": DATA / "irish_wind.data"}


def least_radius(**keys):
    return float(re.search(r"connects it is ([\d.]+)", refusal("check", R=0.01, **keys))[1])


def great_circle_radius(latitude, longitude):
    """The longest edge of the minimum spanning tree, in km."""
    north, east = np.radians([latitude, longitude])
    points = np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    chords = np.linalg.norm(points[:, :, None] - points[:, None], axis=0)
    return 2 * 6371.0088 * np.arcsin(minimum_spanning_tree(chords).max() / 2)


def test_a_long_table_gives_the_bits_of_its_wide_twin(tmp_path):
    times = pd.date_range("2025-06-01", periods=8, freq="h", name="time")
    values = np.random.default_rng(1).normal(15, 2, (8, 6))
    values[2, 3] = np.nan
    wide = pd.DataFrame(values, times, pd.RangeIndex(7, 13, name="node"))
    wide.to_csv(tmp_path / "wide.csv")
    rows = wide.melt(ignore_index=False).dropna().reset_index()
    rows.sample(frac=1, random_state=1).to_csv(tmp_path / "long.csv")
    for name, ranks in (("wide", None), ("long", 2)):
        result = run(tmp_path / f"{name}.h5", field=tmp_path / f"{name}.csv", ranks=ranks, **GRID)
        assert (result.attrs["N"], result.attrs["snapshots"]) == (6, 7)
        assert result.attrs["omissions"] == "1 of 48 values is a gap: left out 1 of 8 snapshots"
    assert_same_bits(tmp_path / "wide.h5", tmp_path / "long.h5")
    layout = dcsmc("check", field=tmp_path / "long.csv", **GRID).stdout
    assert "one reading a row, with field_columns = time, node, value" in layout


def test_floors_are_as_far_apart_as_z_says(tmp_path):
    (tmp_path / "floors.csv").write_text(FLOORS)
    assert least_radius(positions=tmp_path / "floors.csv") == 9
    for name, ranks in (("one", None), ("two", 2)):
        run(tmp_path / f"{name}.h5", positions=tmp_path / "floors.csv", R=9, ranks=ranks, **GRID)
    assert_same_bits(tmp_path / "one.h5", tmp_path / "two.h5")


def test_a_result_that_left_z_out_resumes_without_it(tmp_path):
    keys = {"positions": tmp_path / "floors.csv", "R": 1.5} | GRID
    keys["positions"].write_text(FLOORS.replace(",z", ",altitude"))
    run(tmp_path / "whole.h5", **keys)
    run(tmp_path / "part.h5", **keys | {"trials": 4})
    keys["positions"].write_text(FLOORS)
    assert "goes on without it" in dcsmc("run", "-o", tmp_path / "part.h5", **keys).stderr
    whole, part = load(tmp_path / "whole.h5"), load(tmp_path / "part.h5")
    assert part.attrs["trials_done"] == 10
    assert_close(part.consensus_nmse, whole.consensus_nmse)


def test_a_long_table_takes_memory_in_proportion_to_its_rows(tmp_path):
    def peak(times):
        rows = (f"{t},s{k},{t % 7}.{k}\n" for k in range(10) for t in range(times))
        (tmp_path / "long.csv").write_text("time,node,v\n" + "".join(rows))
        return peak_bytes("check", field=tmp_path / "long.csv", **GRID)

    assert peak(50_000) - peak(100) < 100 * 500_000


@needs_data
@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "nodes", "snapshots"),
    [(MOLENE, 42, 47), (LOS_ANGELES, 207, 288), (IRELAND, 12, 6546)],
    ids=["Molène", "Los Angeles", "Ireland"],
)
def test_published_files_go_through_run_plan_and_figures(tmp_path, keys, nodes, snapshots):
    path = tmp_path / "site.h5"
    result = run(path, trials=10, L="1, 4, 12", I="0, 50, 200", **keys)
    assert (result.attrs["N"], result.attrs["snapshots"]) == (nodes, snapshots)
    assert "feasible" in json.loads(dcsmc("plan", path, "--p", 0.1, "--json").stdout)
    subprocess.run([sys.executable, "-m", "dcsmc", path], check=True, capture_output=True)
    assert {png.stem for png in (tmp_path / "site").glob("*.png")} >= {"cost_delay", "robustness"}


@needs_data
def test_los_angeles_is_connected_at_the_radius_of_great_circles():
    assert least_radius(**LOS_ANGELES) == pytest.approx(6.800, rel=0.005)


def test_a_long_table_with_two_times_is_refused_with_its_column_of_ids(tmp_path):
    (tmp_path / "positions.csv").write_text(
        "id,x\n" + "".join(f"{700 + k},{k}\n" for k in range(5))
    )
    rows = [
        f"{700 + k},2020-01-01T0{hour}:00,2020-01-01T0{hour}:1{k},{hour + k}.5\n"
        for hour in range(6)
        for k in range(5)
    ]
    (tmp_path / "field.csv").write_text("code,date,date_insert,t\n" + "".join(rows))
    files = {"positions": tmp_path / "positions.csv", "field": tmp_path / "field.csv"}
    assert "set field_columns = TIME, code, VALUE" in refusal("check", **files)[:160]
    dcsmc("check", field_columns="date, code, t", **files)


@needs_data
def test_molene_as_published_is_what_pandas_makes_of_it(tmp_path):
    def degrees(text):
        whole, minutes, seconds = map(int, re.findall(r"\d+", text))
        return (whole + minutes / 60 + seconds / 3600) * (-1 if "W" in text else 1)

    stations = pd.read_csv(MOLENE["positions"], index_col=0)
    rows = pd.read_csv(MOLENE["field"], na_values="mq")
    wide = rows[rows.numer_sta.isin(stations.index)].pivot_table("t", "date", "numer_sta")
    gaps = wide.isna().sum()
    assert (len(gaps), np.sum(gaps == 0)) == (43, 41)
    wide = wide.loc[:, gaps <= 1].dropna()  # 42 stations at 47 hours are more than 41 at 48
    stations = stations.loc[wide.columns]
    expected = great_circle_radius(stations.Latitude.map(degrees), stations.Longitude.map(degrees))
    assert least_radius(**MOLENE) == pytest.approx(expected, rel=0.005)

    wide.to_csv(tmp_path / "wide.csv")
    run(tmp_path / "wide.h5", positions=MOLENE["positions"], field=tmp_path / "wide.csv", **GRID)
    run(tmp_path / "long.h5", **MOLENE, **GRID)
    assert_same_bits(tmp_path / "wide.h5", tmp_path / "long.h5")
    filled = dcsmc("check", gaps="fill", **MOLENE, **GRID)
    assert "N = 43\n" in filled.stdout
    assert any("by interpolation in time" in note for note in messages(filled))
