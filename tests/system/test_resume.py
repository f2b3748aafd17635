"""Going on from a result, joining shards, and refusing a file that cannot be trusted."""

import random
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr
from harness import SMALL, assert_close, assert_same_bits, dcsmc, load, refusal, run, theory

FORMATS = Path(__file__).with_name("formats")


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    path = tmp_path_factory.mktemp("resume") / "plain.h5"
    run(path, **SMALL)
    return path


@pytest.fixture
def copy(plain, tmp_path):
    return Path(shutil.copy(plain, tmp_path / "copy.h5"))


@pytest.fixture(scope="module")
def shards(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shards")
    for k in range(3):
        run(folder / f"{k}.h5", "--shard", f"{k}/3", ranks=k, **SMALL)
    return sorted(folder.iterdir())


def test_a_finished_run_is_left_alone(copy, plain):
    assert "nothing to do" in dcsmc("run", "-o", copy, ranks=2, **SMALL).stderr
    assert copy.read_bytes() == plain.read_bytes()


def test_fewer_trials_lose_none(copy, plain):
    assert run(copy, **SMALL | {"trials": 10}).attrs["trials_done"] == 40
    assert_same_bits(copy, plain)
    run(copy, **SMALL | {"trials": 10, "nu": 2})
    assert "40 trials, more than the 10 last asked for" in dcsmc("show", copy).stdout


def test_a_new_target_or_cost_needs_no_new_trials(copy, tmp_path):
    keys = SMALL | {"nu": 1.5, "cost": 3}
    assert "ran 0 trials" in dcsmc("run", "-o", copy, **keys).stderr
    run(tmp_path / "fresh.h5", **keys)
    assert_same_bits(copy, tmp_path / "fresh.h5")


def test_run_goes_on_from_theory_and_theory_spares_trials(plain, tmp_path):
    theory(tmp_path / "out.h5", **SMALL)
    run(tmp_path / "out.h5", **SMALL)
    assert "40 trials, which would be lost" in refusal("theory", "-o", tmp_path / "out.h5")
    assert_same_bits(tmp_path / "out.h5", plain)


@pytest.mark.parametrize("change", [{"seed": 2}, {"M": 21}, {"p": 0.3}, {"tolerance": 1e-7}])
def test_another_experiment_is_refused_by_its_key_unless_forced(copy, plain, change):
    message = refusal("run", "-o", copy, ranks=2, **SMALL | change)
    assert f"different experiment: {next(iter(change))}" in message
    assert copy.read_bytes() == plain.read_bytes()
    assert "ran 40 trials" in dcsmc("run", "-o", copy, "--force", **SMALL | change).stderr


def test_shards_merge_in_any_order_to_the_plain_bits(shards, plain, tmp_path):
    dcsmc("merge", shards[2], shards[0], shards[1], "-o", tmp_path / "all.h5")
    assert load(tmp_path / "all.h5").attrs["complete"] == 1
    assert_same_bits(tmp_path / "all.h5", plain)


def test_run_finishes_a_merge_that_lacks_a_shard(shards, plain, tmp_path):
    done = dcsmc("merge", shards[0], shards[2], "-o", tmp_path / "all.h5")
    assert "trials 13-25 are missing" in done.stderr
    assert load(tmp_path / "all.h5").attrs["complete"] == 0
    assert "ran 13 trials" in dcsmc("run", "-o", tmp_path / "all.h5", ranks=2, **SMALL).stderr
    assert_same_bits(tmp_path / "all.h5", plain)


def test_merge_refuses_overlap_other_experiments_and_loss(shards, copy, plain, tmp_path):
    output = tmp_path / "all.h5"
    assert "trials 0-12 overlap" in refusal("merge", shards[0], plain, "-o", output)
    run(tmp_path / "other.h5", "--shard", "1/3", seed=2, **SMALL)
    assert "seed" in refusal("merge", shards[0], tmp_path / "other.h5", "-o", output)
    assert not output.exists()
    assert "holds trials that the shards lack" in refusal("merge", *shards[:2], "-o", copy)
    assert copy.read_bytes() == plain.read_bytes()


@pytest.mark.parametrize(("shard", "trials"), [("0/3", 60), ("0/2", 40), ("1/3", 40)])
def test_a_shard_keeps_its_share(shards, tmp_path, shard, trials):
    path = Path(shutil.copy(shards[0], tmp_path))
    message = refusal("run", "-o", path, "--shard", shard, **SMALL | {"trials": trials})
    assert "is shard 0/3 of 40 trials" in message
    assert path.read_bytes() == shards[0].read_bytes()


def test_a_whole_result_does_not_become_a_shard(copy):
    assert "outside shard 0/3" in refusal("run", "-o", copy, "--shard", "0/3", **SMALL)


@pytest.mark.parametrize("shard", ["3/3", "1", "-1/3", "0/0", "a/b"])
def test_a_bad_shard_is_refused(tmp_path, shard):
    assert "--shard" in refusal("run", "-o", tmp_path / "out.h5", "--shard", shard)


def edit(change):
    def spoil(path):
        with h5py.File(path, "r+") as file:
            change(file)

    return spoil


def replace(name, values):
    def change(file):
        del file[name]
        file[name] = values

    return edit(change)


def write_foreign(path):
    with h5py.File(path, "w") as file:
        file["temperature"] = [1.0]


DAMAGE = {
    "truncated": (lambda p: p.write_bytes(p.read_bytes()[:-5000]), "cut short"),
    "empty": (lambda p: p.write_bytes(b""), "not an HDF5 file"),
    "text": (lambda p: p.write_text("notes"), "not an HDF5 file"),
    "foreign": (write_foreign, "not a dcsmc result"),
    "later": (edit(lambda f: f.attrs.modify("format_version", 3)), "needs a later dcsmc"),
    "no state": (edit(lambda f: f.pop("state")), "'state' is missing"),
    "no variable": (edit(lambda f: f.pop("consensus_nmse")), "'consensus_nmse' is missing"),
    "no experiment": (edit(lambda f: f.attrs.pop("experiment")), "'experiment' is missing"),
    "misshapen": (replace("consensus_zeta", np.zeros((2, 3))), "has the shape (2, 3)"),
    "misshapen state": (replace("state/disturbance", np.zeros(3, "u8")), "has the shape (3)"),
    "other trials": (replace("state/trials", np.array([[1, 41]], "u8")), "checksum"),
}


@pytest.mark.parametrize("kind", DAMAGE)
def test_every_reader_refuses_a_damaged_file_and_leaves_it(copy, tmp_path, kind):
    spoil, cause = DAMAGE[kind]
    spoil(copy)
    before = copy.read_bytes()
    for message in (
        refusal("run", "-o", copy, ranks=2 if kind == "truncated" else None, **SMALL),
        refusal("show", copy),
        refusal("plan", copy, "--p", 0),
        refusal("merge", copy, "-o", tmp_path / "merged.h5"),
    ):
        assert str(copy) in message
        assert cause in message
    assert copy.read_bytes() == before
    assert list(tmp_path.iterdir()) == [copy]


def test_a_flipped_bit_in_any_array_of_the_state_is_noticed(copy, plain):
    rng = random.Random(1)
    with h5py.File(plain) as file:
        names = list(file["state"])
    assert "decoding_sums" in names
    for name in names:
        shutil.copy(plain, copy)
        with h5py.File(copy, "r+") as file:
            values = file["state"][name][()]
            values.flat[rng.randrange(values.size)] ^= 1 << rng.randrange(8)
            file["state"][name][()] = values
        assert str(copy) in refusal("show", copy)


def test_damage_to_hdf5s_heap_of_text_is_refused(copy, plain):
    spoilt = bytearray(plain.read_bytes())
    spoilt[spoilt.index(b"GCOL") + 27] ^= 0x40  # the first object now has a size of 1 GB
    copy.write_bytes(spoilt)
    assert "damaged" in refusal("show", copy)
    assert "damaged" in refusal("run", "-o", copy, ranks=2, **SMALL)
    assert copy.read_bytes() == spoilt


@pytest.mark.parametrize("version", [1, 2])
def test_a_file_of_each_released_format_opens_and_resumes(tmp_path, version):
    """formats/N.h5 is shard 0/2 of its experiment. It is never to be written again."""
    import dcsmc as package

    path = Path(shutil.copy(FORMATS / f"{version}.h5", tmp_path))
    old = package.load(path)
    assert (old.attrs["format_version"], old.attrs["trials_done"]) == (version, 20)
    assert "20 of 40 trials" in dcsmc("show", path).stdout
    (tmp_path / "study.ini").write_text(old.attrs["experiment"])
    assert "ran 20 trials" in dcsmc("run", tmp_path / "study.ini", "-o", path).stderr

    resumed, fresh = load(path), run(tmp_path / "fresh.h5", tmp_path / "study.ini")
    assert all(resumed[name].dims == old[name].dims for name in old.variables)
    # The file's kernel may not be this machine's, so what needs a solve agrees only closely.
    # With no loss, clustering is the ideal sink, and the error of its ζ is the solver's own noise.
    # So that error is compared on the scale of ζ.
    for result in (resumed, fresh):
        result["clustering_zeta_stderr"].loc[{"p": 0}] += result.clustering_zeta.sel(p=0)
    xr.testing.assert_allclose(resumed, fresh, rtol=1e-3, atol=1e-6)
    no_solve = {"criterion": slice(0 if version == 1 else 3, 5)}  # 2.h5 has no closed forms
    assert_close(resumed.consensus_zeta[no_solve], fresh.consensus_zeta[no_solve], rtol=1e-12)


def test_a_sweep_of_format_2_opens_and_resumes(tmp_path):
    """formats/2_sweep.h5 is shard 0/2 of its four points. It is never to be written again."""
    path = Path(shutil.copy(FORMATS / "2_sweep.h5", tmp_path))
    old = load(path)
    assert (old.attrs["format_version"], old.attrs["trials_done"]) == (2, 80)
    fresh = run(tmp_path / "fresh.h5", FORMATS / "2_sweep.h5")
    assert "ran 80 trials" in dcsmc("run", tmp_path / "fresh.h5", "-o", path).stderr
    resumed = load(path)
    assert all(resumed[name].dims == old[name].dims for name in old.variables)
    assert_close(resumed.consensus_nmse, fresh.consensus_nmse, rtol=1e-3)
    simulated = [result.consensus_zeta.sel(criterion="simulated") for result in (resumed, fresh)]
    assert_close(*simulated, rtol=1e-12)


def test_format_1_merges_plans_and_keeps_its_solves_apart(tmp_path):
    old = load(FORMATS / "1.h5")
    study, rest = tmp_path / "study.ini", tmp_path / "rest.h5"
    study.write_text(old.attrs["experiment"])
    new = run(rest, study, "--shard", "1/2")
    dcsmc("merge", FORMATS / "1.h5", rest, "-o", tmp_path / "all.h5")
    merged = load(tmp_path / "all.h5")
    assert (merged.attrs["format_version"], merged.attrs["complete"]) == (2, 1)
    assert merged.attrs["solves_unrecorded"] == old.attrs["solves"] > 0
    assert merged.attrs["solves"] == old.attrs["solves"] + new.attrs["solves"]
    assert f"not recorded for {old.attrs['solves']}" in dcsmc("show", FORMATS / "1.h5").stdout
    assert "consensus" in dcsmc("plan", FORMATS / "1.h5", "--p", 0.1).stdout


def test_format_1_is_refused_without_a_variable_of_its_own(tmp_path):
    path = Path(shutil.copy(FORMATS / "1.h5", tmp_path))
    with h5py.File(path, "r+") as file:
        del file["ideal_outage"]
    assert "'ideal_outage' is missing" in refusal("show", path)
