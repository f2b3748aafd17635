"""The key `method`: ADMM finishes the paper's experiments, with the values of `auto`."""

import h5py
import numpy as np
import pytest
from harness import JOBS, dcsmc


@pytest.mark.parametrize(("job", "trials"), [("cost_delay", 8), ("robustness", 200)])
def test_admm_finishes_the_quickstart_and_agrees_with_auto(job, trials, tmp_path):
    dcsmc("run", JOBS / f"{job}.ini", "-o", tmp_path / "admm.h5", trials=trials)
    dcsmc("run", JOBS / f"{job}.ini", "-o", tmp_path / "auto.h5", trials=trials, method="auto")
    with h5py.File(tmp_path / "admm.h5") as admm, h5py.File(tmp_path / "auto.h5") as auto:
        assert admm.attrs["solves"] == auto.attrs["solves"] > 10_000
        assert admm.attrs["solves_admm"] >= 0.999 * admm.attrs["solves"]
        assert auto.attrs["solves_newton"] >= 0.999 * auto.attrs["solves"]
        for scheme in ("ideal", "clustering", "consensus"):
            assert not admm[f"{scheme}_unconverged"][...].any()
            # A gap of 1e-6 leaves x* open by up to its root, but the errors average out.
            found, expected = (file[f"{scheme}_nmse"][...] for file in (admm, auto))
            np.testing.assert_allclose(found, expected, rtol=1e-4, equal_nan=False)
