"""Sweeps: every point is a run of its own, and the file holds them all."""

import itertools
import os
import pty
import re
import select
import shutil
import signal
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr
from harness import (
    JOBS,
    assert_close,
    assert_same_bits,
    command,
    dcsmc,
    environment,
    examples,
    peak_bytes,
    refusal,
    trials_in,
    wait_for,
)

TINY = {"N": 24, "M": 8, "R": 4, "p": "0, 0.3", "L": "1, 5", "I": "0, 6", "trials": 6}
LOSSY = TINY | {"link_loss": "0, 0.2", "M": "6, 12", "pilot_trials": 20}
OF_THE_JOB = {"experiment", "note", "created", "updated", "wall_seconds", "core_seconds", "ranks"}


def load(path):
    """By netCDF's library, which reads many small variables six times as fast as h5netcdf."""
    return xr.load_dataset(path, engine="netcdf4")


def run(path, *words, **options):
    dcsmc("run", *words, "-o", path, **options)
    return load(path)


def theory(path, *words, **options):
    dcsmc("theory", *words, "-o", path, **options)
    return load(path)


def assert_holds(point, alone):
    """A point of a sweep has the bits of `alone` in every variable and attribute."""
    point = point.isel(node=slice(alone.sizes["node"]))
    for name, variable in alone.variables.items():
        assert point[name].dims == variable.dims, name
        np.testing.assert_array_equal(point[name], variable, err_msg=name)
    for name in alone.attrs.keys() - OF_THE_JOB:
        found = point[name].item() if name in point.variables else point.attrs[name]
        np.testing.assert_array_equal(found, alone.attrs[name], err_msg=name)


def points_of(result):
    swept = result.attrs["swept"].split()
    for values in itertools.product(*(result[key].values.tolist() for key in swept)):
        yield dict(zip(swept, values, strict=True))


PAIRS = [
    {"N": "24, 36", "topology": "line, random"},
    {"K": "2, 8", "M": "6, 12"},
    {"energy": "1, 2", "noise_variance": "0.001, 0.1"},
    {"bits": "0, 4", "snr_db": "10, 30"},
    {"bandwidth": "4, 9", "basis": "dft, dct"},
    {"averaging": "plain, chebyshev, ratio", "weights": "optimal, metropolis"},
    {"link_loss": "0, 0.2", "link_model": "one_way, symmetric"},
    {"position_error": "0, 0.3", "lambda": "1, 2"},
]


def test_the_pairs_hold_every_key_that_can_be_swept():
    sweepable = re.findall(
        r"^(\w+)\n(?: .*\n)*? .*can be swept$", dcsmc("help", "keys").stdout, re.M
    )
    assert set(sweepable) == {key for pair in PAIRS for key in pair}


@pytest.mark.parametrize("pair", PAIRS, ids="-".join)
def test_a_point_has_the_bits_of_a_run_of_it_alone(tmp_path, pair):
    """This also shows that no variable lacks the dimension of a key that changes it."""
    keys = TINY | pair | {"pilot_trials": 20, "bit_cost": 0.01, "decoder": "calibrated, joint"}
    keys["scheme"] = "clustering, consensus, direct, tree"
    result = run(tmp_path / "sweep.h5", **keys)
    assert set(result.attrs["swept"].split()) == pair.keys()
    for point in points_of(result):
        assert_holds(result.sel(point), run(tmp_path / "alone.h5", "--force", **keys | point))


@pytest.mark.slow
def test_a_measured_site_is_swept_on_several_ranks(tmp_path):
    keys = {"M": "6, 12", "snr_db": "10, 20", "p": 0.2, "L": 3, "I": 5, "trials": 6}
    result = run(tmp_path / "sweep.h5", JOBS / "site.ini", ranks=2, **keys)
    assert "transition_K" not in result
    point = {"M": 12, "snr_db": 20}
    assert_holds(result.sel(point), run(tmp_path / "alone.h5", JOBS / "site.ini", **keys | point))


def test_precision_ends_each_point_where_it_would_end_alone(tmp_path):
    keys = TINY | {"snr_db": "0, 20", "p": 0.3, "trials": 5000, "precision": 0.05}
    result = run(tmp_path / "sweep.h5", ranks=2, **keys)
    assert result.attrs["complete"] == 1
    assert 0 < result.trials_done.min() < result.trials_done.max() < 5000
    for point in points_of(result):
        assert_holds(result.sel(point), run(tmp_path / "alone.h5", "--force", **keys | point))


def test_variables_have_only_the_dimensions_that_they_depend_on(tmp_path):
    keys = TINY | {"N": "24, 40", "M": "6, 12", "weights": "optimal, metropolis"}
    result = run(tmp_path / "out.h5", **keys)
    xr.testing.assert_equal(result, xr.load_dataset(tmp_path / "out.h5", engine="h5netcdf"))
    assert result.consensus_nmse.dims == ("N", "weights", "M", "decoder", "R", "p", "L", "I")
    assert result.mu2.dims == ("N", "weights", "R")
    assert result.round_delay.dims == ("N", "R")
    assert result.epsilon_ref.dims == result.transition_K.dims == ("N", "M")
    assert result.bandwidth.values.tolist() == [2, 4]
    assert_close(result.snr, 3 / (0.01 * result.N), rtol=1e-15)
    assert result.node_x.count("node").values.tolist() == [24, 40]
    assert not {"N", "M", "snr", "epsilon_ref"} & result.attrs.keys()
    assert result.attrs["trials_done"] == result.trials_done.sum() == 6 * result.attrs["points"]
    assert result.attrs["solves"] == result.solves.sum() > 0
    assert "bandwidth follows N" in result.attrs["confounded"]
    assert all(variable.attrs["long_name"] for variable in result.variables.values())


def test_a_list_of_one_value_is_no_sweep(tmp_path):
    run(tmp_path / "list.h5", **TINY | {"M": "[8]"})
    assert "swept" not in run(tmp_path / "plain.h5", **TINY).attrs
    assert_same_bits(tmp_path / "list.h5", tmp_path / "plain.h5")


def test_a_sweep_killed_and_resumed_on_other_ranks_ends_in_the_same_bits(tmp_path):
    keys = LOSSY | {"M": "4:4:24", "trials": 150, "checkpoint_seconds": 0}
    path = tmp_path / "killed.h5"
    words = command("run", "-q", "-o", path, ranks=2, **keys)
    with subprocess.Popen(words, env=environment(), stdin=subprocess.DEVNULL) as job:
        wait_for(lambda: trials_in(path) > 200, nap=0.002)
        for rank in Path(f"/proc/{job.pid}/task/{job.pid}/children").read_text().split():
            os.kill(int(rank), signal.SIGKILL)
    stopped = load(path)
    assert stopped.attrs["complete"] == 0 < stopped.complete.sum()
    assert (stopped.ideal_nmse.notnull() == (stopped.trials_done > 0)).all()

    keys["checkpoint_seconds"] = 60
    done = dcsmc("run", "-o", path, ranks=3, **keys)
    assert f"ran {12 * 150 - stopped.attrs['trials_done']} trials" in done.stderr
    run(tmp_path / "plain.h5", **keys)
    assert_same_bits(path, tmp_path / "plain.h5")
    assert "nothing to do" in dcsmc("run", "-o", path, **keys).stderr


def test_a_time_limit_stops_a_sweep_of_brief_points(tmp_path):
    path, keys = tmp_path / "out.h5", TINY | {"M": "1:40", "trials": 1}
    done = dcsmc("run", "-o", path, "--time-limit", "0.001s", status=75, **keys)
    assert "1 of 40 points" in done.stderr
    stopped = load(path)
    assert stopped.trials_done.values.tolist() == [1] + 39 * [0]
    assert stopped.consensus_zeta.isel(M=slice(1, None)).isnull().all()
    assert stopped.consensus_unconverged.isel(M=slice(1, None)).isnull().all()


@pytest.mark.slow
def test_a_signal_stops_a_sweep_that_has_one_bar(tmp_path):
    path, keys = tmp_path / "out.h5", LOSSY | {"M": "1:200", "trials": 1000}
    ours, theirs = pty.openpty()
    with subprocess.Popen(command("run", "-o", path, **keys), stderr=theirs) as job:
        shown = b""
        while max(map(int, re.findall(rb" (\d+)/\d+ trials", shown)), default=0) < 2000:
            assert job.poll() is None
            shown += os.read(ours, 4096)
        job.terminate()
        while job.poll() is None:
            if select.select([ours], [], [], 0.02)[0]:
                os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)
    assert job.returncode == 75
    total = 400 * 1000 + 200 * LOSSY["pilot_trials"]
    assert set(re.findall(rb"/(\d+) trials", shown)) == {b"%d" % total}
    assert load(path).complete.sum() >= 2


def test_new_report_keys_reach_the_finished_points_of_a_sweep_that_stops_again(tmp_path):
    path, keys = tmp_path / "out.h5", TINY | {"snr_db": "0, 10, 20", "trials": 1}
    for nu in (3, 1.1):
        dcsmc("run", "-o", path, "--time-limit", "0.001s", status=75, nu=nu, **keys)
    found, plain = load(path), run(tmp_path / "plain.h5", **keys)
    assert found.trials_done.values.tolist() == [1, 1, 0]
    xr.testing.assert_equal(found.isel(snr_db=[0, 1]), plain.isel(snr_db=[0, 1]))


def test_shards_and_added_trials_end_in_the_same_bits(tmp_path):
    run(tmp_path / "plain.h5", **LOSSY)
    shards = [tmp_path / f"{k}.h5" for k in range(3)]
    dcsmc("run", "-o", shards[0], "--shard", "0/3", "--time-limit", "0.001s", status=75, **LOSSY)
    for k in (1, 2):
        run(shards[k], "--shard", f"{k}/3", **LOSSY)
    part = dcsmc("merge", *shards, "-o", tmp_path / "merged.h5")
    assert "are missing" in part.stderr
    merged, plain = load(tmp_path / "merged.h5"), load(tmp_path / "plain.h5")
    for name in ("epsilon_ref", "consensus_cost"):
        xr.testing.assert_equal(merged[name], plain[name])
    xr.testing.assert_equal(*(r.consensus_zeta.sel(criterion="exact") for r in (merged, plain)))
    run(tmp_path / "merged.h5", ranks=2, **LOSSY)
    assert_same_bits(tmp_path / "merged.h5", tmp_path / "plain.h5")

    run(shards[0], "--shard", "0/3", **LOSSY)
    dcsmc("merge", *reversed(shards), "-o", tmp_path / "whole.h5")
    assert_same_bits(tmp_path / "whole.h5", tmp_path / "plain.h5")
    assert "at link_loss = 0, M = 6" in refusal("merge", *2 * shards, "-o", tmp_path / "twice.h5")

    run(tmp_path / "grown.h5", **LOSSY | {"trials": 2, "nu": 2, "cost": 3})
    run(tmp_path / "grown.h5", **LOSSY | {"nu": 2, "cost": 3})
    run(tmp_path / "grown.h5", **LOSSY)
    assert_same_bits(tmp_path / "grown.h5", tmp_path / "plain.h5")


@pytest.mark.slow
def test_theory_sweeps_and_a_run_goes_on_from_it(tmp_path):
    keys = TINY | {"N": "24, 30", "snr_db": "0, 10"}
    result = theory(tmp_path / "theory.h5", **keys)
    for point in points_of(result):
        assert_holds(result.sel(point), theory(tmp_path / "alone.h5", **keys | point))
    for name in ("theory.h5", "plain.h5"):
        run(tmp_path / name, **keys)
    assert_same_bits(tmp_path / "theory.h5", tmp_path / "plain.h5")


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"K": "4, 30", "bandwidth": 10}, "at K = 30: --set bandwidth: 10 is too small"),
        ({"topology": "line, random", "R": 1}, "at topology = random: R: the network is not"),
        ({"N": "100, 20000", "topology": "grid"}, "at N = 20000: N: 20000 nodes are too many"),
        ({"bits": "0:4"}, "at bits = 1: --set bits: 1 bit holds only the sign"),
        ({"scheme": "tree", "averaging": "plain, ratio"}, "no effect without consensus, so every"),
        ({"M": "1:2000"}, "the sweep has 10304000 cells"),
    ],
)
def test_a_bad_point_is_refused_before_any_work(tmp_path, keys, expected):
    assert expected in refusal("run", "-o", tmp_path / "out.h5", **keys)
    assert not list(tmp_path.iterdir())


def test_the_memory_check_counts_the_points():
    small = {"SLURM_MEM_PER_NODE": "400"}
    dcsmc("check", M="1:2", I="0:10:100", env=small)
    assert re.search(
        "1000 points .* of memory", refusal("check", M="1:1000", I="0:10:100", env=small)
    )


@pytest.mark.slow
def test_check_foresees_the_memory_of_many_points(tmp_path):
    keys = TINY | {"M": "1:20", "trials": 1}
    foreseen, used = [], []
    for snr_db in ("0, 1", "0:24"):
        text = dcsmc("check", **keys, snr_db=snr_db).stdout
        foreseen.append(1e6 * float(re.search(r"and ([\d.]+) MB on rank 0", text)[1]))
        used.append(peak_bytes("run", "--force", "-o", tmp_path / "out.h5", **keys, snr_db=snr_db))
    assert 1 <= (foreseen[1] - foreseen[0]) / (used[1] - used[0]) < 2


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"K": "2, 8"}, ["bandwidth follows K"]),
        ({"K": "2, 8", "bandwidth": 5}, []),
        ({"N": "24, 40"}, ["bandwidth follows N", "the SNR follows N"]),
        ({"N": "24, 40", "bandwidth": 5, "snr_db": 10}, []),
        ({"topology": "line, grid"}, ["bandwidth follows topology", "basis follows topology"]),
    ],
)
def test_a_default_that_follows_a_swept_key_is_named(tmp_path, keys, expected):
    done = dcsmc("theory", "-o", tmp_path / "out.h5", **TINY | keys)
    for text in (done.stderr, load(tmp_path / "out.h5").attrs["confounded"]):
        assert re.findall(r"((?:the )?\w+ follows \w+), which confounds", text) == expected


def test_another_sweep_or_a_damaged_one_is_refused(tmp_path):
    path = tmp_path / "out.h5"
    run(path, **LOSSY)
    assert "M is 6, 12 there and 6 here" in refusal("run", "-o", path, **LOSSY | {"M": 6})
    assert "trials, which would be lost" in refusal("theory", "-o", path, **LOSSY)
    for name, change in [
        ("decoding_counts", 1),
        ("trials_rows", 1),
        ("disturbance_rows", [1, -1, 0, 0]),
    ]:
        shutil.copy(path, tmp_path / "bad.h5")
        with h5py.File(tmp_path / "bad.h5", "r+") as file:
            file["state"][name][...] = file["state"][name][()].astype(np.int64) + change
        assert "damaged" in refusal("show", tmp_path / "bad.h5")


def test_check_prints_a_sweep_that_loads_again(tmp_path):
    done = dcsmc("check", **TINY | {"K": "2, 8", "M": "6:2:12"})
    assert "# points:  8 (2 K × 4 M)" in done.stdout
    assert re.search(r"# signal:  SNR 12.5, epsilon_ref [\d.]+ to [\d.]+\n", done.stdout)
    (tmp_path / "again.ini").write_text(done.stdout)
    again = dcsmc("check", tmp_path / "again.ini").stdout
    assert again.split("# points:")[0] == done.stdout.split("# points:")[0]


def test_a_result_stands_for_its_experiment(tmp_path):
    first, copy = tmp_path / "first.h5", tmp_path / "copy.h5"
    text = run(first, **LOSSY).attrs["experiment"]
    assert dcsmc("check", first).stdout.startswith(text)
    run(copy, first, ranks=2)
    assert_same_bits(first, copy)
    assert run(first, first, trials=7).attrs["trials_done"] == 4 * 7

    trial = ["trial", "--index", 3, "-o", tmp_path / "trial.h5"]
    cell = {"link_loss": 0, "M": 12, "p": 0.3, "L": 5, "I": 6}
    assert "--set link_loss=VALUE" in refusal(*trial, first)
    dcsmc(*trial, first, **cell)
    from_result = load(tmp_path / "trial.h5")
    dcsmc(*trial, **LOSSY | cell)
    xr.testing.assert_equal(from_result, load(tmp_path / "trial.h5"))


def test_a_result_whose_input_file_has_changed_is_refused_as_an_experiment(tmp_path):
    positions, path = tmp_path / "positions.csv", tmp_path / "out.h5"
    positions.write_text("0\n1\n2\n3\n")
    theory(path, positions=positions, K=1)
    dcsmc("check", path)
    positions.write_text("0\n1\n2\n4\n")
    assert "positions: the file's contents are not the same" in refusal("check", path)
    dcsmc("check", path, positions=positions)


@pytest.mark.slow
def test_recovery_changes_at_the_phase_transition(tmp_path):
    """Donoho and Tanner give K/M = 0.267 at M/N = 1/4, as N grows."""
    trials, step = 120, 2
    keys = {"N": 200, "bandwidth": 199, "M": 50, "K": f"5:{step}:25", "trials": trials}
    result = run(tmp_path / "out.h5", JOBS / "phase_transition.ini", **keys)
    assert_close(result.attrs["transition_K"] / 50, 0.267, atol=5e-4)
    success = 1 - result.ideal_outage.squeeze().values
    assert success[0] > 0.98
    assert success[-1] < 0.02
    # The area under the curve is the mean K at which recovery fails. The points share their draws,
    # so their errors are taken to add.
    edge = 5 + step * (success.sum() - 0.5)
    error = step * np.sqrt(success * (1 - success) / trials).sum()
    assert error < 0.5
    assert abs(edge - result.attrs["transition_K"]) < 3 * error


def test_the_docs_example_runs(tmp_path):
    (study,) = examples("docs/sweeps.md", "ini")
    (tmp_path / "study.ini").write_text(study)
    run(tmp_path / "study.h5", tmp_path / "study.ini", trials=2)
    (code,) = examples("docs/sweeps.md", "python")
    names = {}
    exec(code.replace("study.h5", str(tmp_path / "study.h5")), names)
    assert names["curves"].dims == ("snr_db", "M")
    assert names["curves"].notnull().all()
