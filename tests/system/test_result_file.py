"""The result as others read it, and as the docs describe it."""

import json
import re

import h5py
import pytest
import xarray as xr
from harness import ROOT, SMALL, dcsmc, load, run

SCHEMES = "clustering, consensus, direct, tree"


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("file") / "result.h5"
    run(path, **SMALL)
    return path


def documented(heading, page="results.md"):
    """For each table under a heading of the docs, its names with their other columns."""
    text = (ROOT / "docs" / page).read_text()
    section = re.split(r"\n#+ ", re.split(rf"\n#+ {heading}\n", text)[1])[0]
    tables = []
    for table in re.findall(r"(?:^\|.*\n)+", section, re.MULTILINE):
        rows = [line.strip("| ").split(" | ") for line in table.splitlines()[2:]]
        tables.append({name: row[1:] for row in rows for name in re.findall("`(.*?)`", row[0])})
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


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    """Every scheme, and a pilot run."""
    path = tmp_path_factory.mktemp("file") / "full.h5"
    run(path, scheme=SCHEMES, link_loss=0.1, pilot_trials=2, **SMALL | {"trials": 2})
    return path


def test_the_docs_have_every_variable_with_its_dimensions(full):
    schemes, own = documented("Variables of each scheme")
    (others,) = documented("Other variables")
    expected = {name: name if axes == "their own" else axes for name, (axes, _) in others.items()}
    for name, (axes, _) in own.items():
        if axes == "decoder, cell":
            expected[f"ideal_{name}"] = "decoder"
        for scheme, (cell, cost, delay) in schemes.items():
            words = {"cell without I": cell.removesuffix(", I"), "cell": cell}
            words |= {"cost": cost, "delay": delay}
            expected[f"{scheme}_{name}"] = ", ".join(words.get(w, w) for w in axes.split(", "))
    assert dimensions(load(full).variables) == expected


def test_the_docs_have_every_attribute_and_the_state(full):
    with h5py.File(full) as file:
        assert set(file.attrs) == set(*documented("Attributes"))
        assert set(file["state"]) == set(*documented("State"))


@pytest.mark.parametrize(("decoder", "tables"), [("paper", 1), ("joint", 2)])
def test_the_docs_have_every_variable_of_a_trial(tmp_path, decoder, tables):
    dcsmc("trial", "-o", tmp_path / "out.h5", "--index", 0, p=0, L=1, I=0, decoder=decoder)
    trial = load(tmp_path / "out.h5").drop_vars(["node_id", "node_x", "node_y", "node_z"])
    rows = [row for table in documented("Trial files")[:tables] for row in table.items()]
    assert dimensions(trial.data_vars) == {name: axes for name, (axes, _) in rows}


def test_a_result_has_only_the_variables_of_its_schemes(tmp_path):
    result = run(tmp_path / "out.h5", scheme="direct", **SMALL)
    assert {name.split("_")[0] for name in result.data_vars} == {"ideal", "direct", "node"}


def options_of(*words):
    return set(re.findall(r"--[a-z-]+", dcsmc(*words, "--help").stdout))


def test_the_docs_have_every_option_and_key_of_a_plan(path):
    (options,) = documented("plan", "commands.md")
    assert {option.split()[0] for option in options} == options_of("plan") - {"--help"}
    found = json.loads(dcsmc("plan", path, "--p", 0, "--json").stdout)
    assert [set(found), set(found["options"][0])] == list(
        map(set, documented("JSON", "commands.md"))
    )


def test_the_manuals_have_every_command_and_option():
    page = (ROOT / "docs" / "dcsmc.1").read_text().replace("\\-", "-")
    commands = re.findall(r"^  (\w+) ", dcsmc("--help").stdout, re.MULTILINE)
    assert commands == re.findall(r"^\.BR (\w+) ", page, re.MULTILINE) != []
    assert options_of().union(*map(options_of, commands)) == set(re.findall(r"--[a-z-]+", page))
    listed = re.findall(r"^\| \[?`([a-z]+)`", (ROOT / "docs/commands.md").read_text(), re.MULTILINE)
    assert sorted(listed[: len(commands)]) == sorted(commands)
