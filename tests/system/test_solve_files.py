"""The files of `dcsmc solve` as NumPy, netCDF and MATLAB write them."""

import re

import h5py
import numpy as np
import pytest
import xarray as xr
from harness import assert_close, dcsmc, load, messages, refusal
from libdcsmc import Status
from scipy import io

# Of all x with Ax = y, these have the least 1-norm.
A = np.array([[1.0, 0, 1], [0, 1, 1]])
X = np.array([[0.0, 0, 2], [3, 0, 0], [0, -1, 0], [0, 0, -4]])
Y = X @ A.T


def write(folder, attributes=None, **arrays):
    with h5py.File(folder / "in.h5", "w") as file:
        file.update({"A": A, "y": Y, "epsilon": 0.0} | arrays)
        file["y"].attrs.update(attributes or {})
    return folder / "in.h5"


def write_matlab(folder, **arrays):
    """-v7.3 has a text header, and stores each array with two axes or more, in reverse order."""
    with h5py.File(folder / "in.mat", "w", userblock_size=512) as file:
        for name, values in ({"A": A, "y": Y.T, "epsilon": 0.0} | arrays).items():
            file[name] = np.atleast_2d(values).T
            file[name].attrs["MATLAB_class"] = np.bytes_("double")
    with (folder / "in.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    return folder / "in.mat"


def solve(path, basis="identity"):
    done = dcsmc("solve", path, "-o", path.with_name("out.h5"), basis=basis, tolerance=1e-9)
    return load(path.with_name("out.h5")).assign_attrs(said="\n".join(messages(done)))


def refused(path):
    return refusal("solve", path, "-o", path.with_name("out.h5"))


@pytest.mark.parametrize(
    ("arrays", "expected"),
    [
        ({"y": Y[0]}, X[:1]),
        ({"y": Y[:1].T, "epsilon": [0]}, X[:1]),
        ({"epsilon": np.zeros((4, 1))}, X),
        ({"A": A.astype(bool)}, X),
        ({"A": [A, 2 * A], "y": Y[:2]}, [X[:1], X[1:2] / 2]),
    ],
    ids=["one y", "one y as a column", "a column of radii", "boolean A", "one y for each matrix"],
)
def test_short_forms(tmp_path, arrays, expected):
    found = solve(write(tmp_path, **arrays)).x
    assert found.shape == np.shape(expected)
    assert_close(found, expected, atol=1e-6)


def test_one_epsilon_serves_every_problem(tmp_path):
    found = solve(write(tmp_path, A=np.eye(2), y=[[3, 0], [0, -5]], epsilon=1))
    assert_close(found.x, [[2, 0], [0, -4]], atol=1e-6)


def test_packed_netcdf_is_unpacked_and_a_fill_value_spoils_its_problem_alone(tmp_path):
    y = np.vstack([Y, [1, np.nan]])
    data = xr.Dataset({"A": (("m", "n"), A), "y": (("b", "m"), y), "epsilon": 0.0})
    packing = {"dtype": "int16", "scale_factor": 0.01, "add_offset": 5.0, "_FillValue": -32768}
    data.to_netcdf(tmp_path / "in.nc", engine="h5netcdf", encoding={"y": packing, "A": packing})
    found = solve(tmp_path / "in.nc")
    assert found.status.values.tolist() == [Status.CERTIFIED] * 4 + [Status.INVALID]
    assert_close(found.x[:4], X, atol=1e-6)


@pytest.mark.parametrize(
    ("stored", "attributes", "value"),
    [
        (np.int8(-56), {"_Unsigned": "true"}, 200),
        (np.float32(-99.99), {"missing_value": -99.99}, None),
        (np.float32(9.96921e36), {}, None),
    ],
    ids=["unsigned", "missing_value", "never written"],
)
def test_other_netcdf_conventions(tmp_path, stored, attributes, value):
    found = solve(write(tmp_path, attributes, y=np.array([stored, stored])))
    assert found.status.item() == (Status.CERTIFIED if value else Status.INVALID)
    if value:
        assert_close(found.x, [[0, 0, value]], atol=1e-5)


@pytest.mark.parametrize(
    ("arrays", "expected", "note"),
    [
        ({}, X, None),
        ({"y": Y}, X, None),
        ({"y": Y[0]}, X[:1], None),
        ({"y": Y[:2].T}, X[:2], "y is square"),
        ({"A": A.T}, X, "transposed"),
        ({"A": [[1, 2], [0, 1]], "y": [[5], [2]]}, [[1, 2]], None),
        ({"A": np.dstack([A, 2 * A]), "y": np.dstack([Y.T, Y.T])}, [X, X / 2], None),
    ],
    ids=["columns", "rows", "one row", "square y", "transposed A", "square A", "stack"],
)
def test_matlab_arrays_mean_what_they_do_in_matlab(tmp_path, arrays, expected, note):
    found = solve(write_matlab(tmp_path, **arrays))
    assert_close(found.x, expected, atol=1e-6)
    assert note in found.said if note else "\n" not in found.said


def test_a_matlab_basis_is_not_transposed(tmp_path):
    basis = np.array([[2, -2, 1], [2, 1, -2], [1, 2, 2]]) / 3
    expected = solve(write(tmp_path, basis=basis), "matrix").x
    (tmp_path / "out.h5").unlink()
    assert_close(solve(write_matlab(tmp_path, basis=basis), "matrix").x, expected, atol=1e-9)


def test_a_missing_filter_is_named(tmp_path):
    with h5py.File(write(tmp_path), "r+") as file:
        del file["A"]
        array = file.create_dataset(
            "A", (2, 3), "f8", chunks=(2, 3), compression=300, allow_unknown_filter=True
        )
        array.id.write_direct_chunk((0, 0), b"packed")
    assert "'A' needs the filter 300" in refused(tmp_path / "in.h5")


def test_lzf_is_named_where_its_plugin_is_absent(tmp_path, monkeypatch):
    monkeypatch.setenv("HDF5_PLUGIN_PATH", str(tmp_path))
    with h5py.File(write(tmp_path), "r+") as file:
        del file["A"]
        file.create_dataset("A", data=np.pad(A, ((0, 0), (0, 50))), compression="lzf")
    assert "(lzf), which this HDF5 lacks" in refused(tmp_path / "in.h5")


def test_a_later_format_of_the_file_is_named(tmp_path):
    image = bytearray(write(tmp_path).read_bytes())
    image[8] = 9  # the version of the superblock
    (tmp_path / "in.h5").write_bytes(image)
    assert "the file is in the format of a newer HDF5" in refused(tmp_path / "in.h5")


def test_a_later_format_of_an_array_is_named(tmp_path):
    ours = re.search(r"HDF5 (\d+)", solve(write(tmp_path)).attrs["libraries"])[1]
    if h5py.version.hdf5_version_tuple[0] <= int(ours):
        pytest.skip("h5py's HDF5 is no newer than the program's")
    (tmp_path / "out.h5").unlink()
    with h5py.File(tmp_path / "in.h5", "w", libver="latest") as file:
        file.create_dataset("A", data=A, compression="gzip")
    assert "'A' is in the format of a newer HDF5" in refused(tmp_path / "in.h5")


def test_other_formats_are_named(tmp_path):
    io.savemat(tmp_path / "old.mat", {"A": A})
    assert "-v6 or -v7, not an HDF5 file" in refused(tmp_path / "old.mat")
    np.savez(tmp_path / "in.npz", A=A)
    assert "NumPy's .npz" in refused(tmp_path / "in.npz")


def test_a_sparse_matlab_matrix_is_refused_with_the_remedy(tmp_path):
    with h5py.File(write_matlab(tmp_path), "r+") as file:
        del file["A"]
        file.create_group("A").attrs["MATLAB_sparse"] = 2
    assert "save full(A)" in refused(tmp_path / "in.mat")
