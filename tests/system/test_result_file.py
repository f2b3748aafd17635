"""The result as others read it, and as the docs describe it."""

import re

import h5py
import pytest
import xarray as xr
from harness import ROOT, SMALL, dcsmc, load, run


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("file") / "result.h5"
    run(path, **SMALL)
    return path


def documented(heading):
    """For each table in a section of the docs, its names with their second column."""
    page = (ROOT / "docs" / "results.md").read_text()
    section = page.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    tables = []
    for table in re.findall(r"(?:^\|.*\n)+", section, re.MULTILINE):
        rows = [line.split(" | ") for line in table.splitlines()[2:]]
        tables.append({name: row[1] for row in rows for name in re.findall("`(.*?)`", row[0])})
    return tables


def dimensions(variables):
    return {name: ", ".join(variable.dims) for name, variable in variables.items()}


@pytest.mark.parametrize("engine", ["netcdf4", "h5netcdf"])
def test_xarray_opens_it_with_named_coordinates(path, engine):
    result = xr.load_dataset(path, engine=engine)
    assert set(result.dims) == set(result.indexes) >= {"criterion", "decoder", "R", "p", "L", "I"}
    assert result.consensus_zeta.sel(criterion="paper", R=10, p=0.3, L=5, I=20) > 1
    assert result.decoder.values.tolist() == ["paper", "calibrated"]
    assert all(variable.attrs["long_name"] for variable in result.variables.values())
    assert result.consensus_delay.attrs["units"] == "slots"
    xr.testing.assert_equal(result, load(path))


def test_the_docs_have_every_variable_with_its_dimensions(path):
    variables, by_cell = documented("Variables")
    expected = {}
    for pattern, axes in variables.items():
        if "*" not in pattern:
            expected[pattern] = pattern if axes == "their own" else axes
            continue
        for name, first in by_cell.items():
            if axes != "none":
                expected[pattern.replace("*", name)] = f"{first}, {axes}"
            elif first == "decoder":
                expected[pattern.replace("*", name)] = first
    assert dimensions(load(path).variables) == expected


def test_the_docs_have_every_attribute_and_the_state(path):
    with h5py.File(path) as file:
        assert set(file.attrs) == set(*documented("Attributes"))
        assert set(file["state"]) == set(*documented("State"))


def test_the_docs_have_every_variable_of_a_trial(tmp_path):
    dcsmc("trial", "-o", tmp_path / "out.h5", "--index", 0, p=0, L=1, I=0)
    trial = load(tmp_path / "out.h5").drop_vars(["node_id", "node_x", "node_y", "node_z"])
    assert [dimensions(trial.data_vars)] == documented("Trial files")


def test_the_man_page_has_every_command_and_option():
    page = (ROOT / "docs" / "dcsmc.1").read_text().replace("\\-", "-")
    commands = re.findall(r"^  (\w+) ", dcsmc("--help").stdout, re.MULTILINE)
    assert commands == re.findall(r"^\.BR (\w+) ", page, re.MULTILINE) != []
    helps = "".join(dcsmc(name, "--help").stdout for name in commands) + dcsmc("--help").stdout
    assert set(re.findall(r"--[a-z-]+", helps)) == set(re.findall(r"--[a-z-]+", page))
