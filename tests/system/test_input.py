"""Text input through the program. The unit tests hold the long lists of forms and messages."""

import os
import re
import resource
import subprocess

import pytest
from harness import (
    ROOT,
    assert_same_bits,
    command,
    dcsmc,
    environment,
    examples,
    refusal,
    run,
)

CLEAN = {
    "study.ini": """\
[network]
positions = positions.csv
[signal]
field = field.csv
snr_db = 20
[sensing]
M = 3
[grid]
p = 0, 0.25, 0.5
L = 1, 2
I = 0, 5
R = 2.5
[run]
trials = 10
""",
    "positions.csv": "id,x,y\nCafé,0,0\nold barn,1.5,0.5\n007,3,1.25\nwell,4,3\n",
    "field.csv": "time,Café,old barn,007,well\n06:00,7.1,8.4,6.9,-1\n07:00,8,8.9,7.7,0.5\n",
}

UNTIDY = {
    "study.ini": """\
  Positions = "positions.csv"  ; surveyed
  FIELD: 'field.csv'
  SNR_dB = 2e1 # loud
  m = 3
  P = 0.5 0:0.25:0.5
  l = [2, 1]
  i = 0,
      5
  r = 2.5
  Trials = 1_0""",
    "positions.csv": 'Farm\n\nY;"Name";X\n0;Café;0\n0,5;"old barn";1,5\n;;\n1,25;007;3\n3;well;4',
    "field.csv": "WELL\t007\tTime\tcafé\tOld Barn\n-1\t6,9\t0\t7,1\t8,4\n0,5\t7,7\t60\t8\t8,9",
}


def write_study(folder, files, **how):
    folder.mkdir()
    for name, text in files.items():
        (folder / name).write_text(text, **{"encoding": "utf-8", **how})
    return folder / "study.ini"


def settings(text):
    return dict(re.findall(r"^(\w+) = (.*)$", text, re.MULTILINE))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_untidy_files_give_the_bits_of_clean_ones(tmp_path, encoding):
    run(tmp_path / "clean.h5", write_study(tmp_path / "clean", CLEAN))
    untidy = write_study(tmp_path / "untidy", UNTIDY, encoding=encoding, newline="\r\n")
    run(tmp_path / "untidy.h5", untidy)
    assert_same_bits(tmp_path / "clean.h5", tmp_path / "untidy.h5")


def test_the_stored_experiment_runs_again_from_another_folder(tmp_path):
    write_study(tmp_path / "site", CLEAN)
    first = run(tmp_path / "first.h5", "site/study.ini", cwd=tmp_path)
    again = write_study(tmp_path / "elsewhere", {"study.ini": first.attrs["experiment"]})
    run(tmp_path / "again.h5", again)
    assert_same_bits(tmp_path / "first.h5", tmp_path / "again.h5")


@pytest.mark.parametrize("ranks", [None, 2])
def test_an_experiment_may_come_from_a_pipe(tmp_path, ranks):
    folder = write_study(tmp_path / "site", CLEAN).parent
    done = subprocess.run(
        command("check", "/dev/stdin", ranks=ranks),
        input=CLEAN["study.ini"],
        cwd=folder,
        env=environment(),
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert done.returncode == 0, done.stderr
    assert settings(done.stdout)["N"] == "4"


def test_notes_reach_the_user_once(tmp_path):
    done = dcsmc("check", write_study(tmp_path / "site", CLEAN), K=2, ranks=3)
    assert done.stderr.count("K has no effect with a field") == 1


@pytest.mark.parametrize("ranks", [None, 3])
@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("study.ini", "0, 0.25, 0.5", "0,5", "study.ini, line 9: p: the comma"),
        ("study.ini", "trials", "trails", "line 14: unknown key 'trails'; did you mean trials?"),
        ("positions.csv", "x,y", "a,b", "positions.csv, line 1: no column is named x"),
        ("field.csv", "8.9", "mq", "field.csv, line 3: column 3 (old barn): 'mq' is not a number"),
        ("field.csv", "well", "007", "field.csv, line 1: two columns have the id '007'"),
    ],
)
def test_a_refusal_is_one_message_and_spares_the_output(tmp_path, ranks, name, old, new, expected):
    study = write_study(tmp_path / "site", {**CLEAN, name: CLEAN[name].replace(old, new)})
    output = tmp_path / "out.h5"
    output.write_text("an earlier result")
    assert expected in refusal("run", study, "-o", output, "--force", ranks=ranks)
    assert output.read_text() == "an earlier result"


@pytest.mark.parametrize("ranks", [None, 3])
@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"colour": "red"}, "unknown key 'colour'"),
        ({"nu": "1.1, 1.2"}, "takes one value, and cannot be swept"),
        ({"p": 1}, "p: 1 is too large"),
        ({"L": 101}, "L: 101"),
        ({"noise_variance": -1}, "noise_variance: -1 is negative"),
        ({"N": 20000, "topology": "grid"}, "the limit is 10000"),
        ({"N": 100000, "M": 4000, "L": "1:2000", "I": "0:1000"}, "of memory, and"),
    ],
)
def test_a_bad_key_is_named_and_spares_the_output(tmp_path, ranks, keys, expected):
    output = tmp_path / "out.h5"
    output.write_text("an earlier result")
    assert expected in refusal("run", "-o", output, "--force", ranks=ranks, **keys)
    assert output.read_text() == "an earlier result"
    assert list(tmp_path.iterdir()) == [output]


@pytest.mark.parametrize("ranks", [None, 3])
@pytest.mark.parametrize("name", ["absent/out.h5", "."])
def test_an_unwritable_output_is_refused_before_any_trial(tmp_path, ranks, name):
    message = refusal("run", "-o", tmp_path / name, trials="4e9", ranks=ranks)
    assert "cannot write the output" in message


def test_a_key_given_as_an_option_is_pointed_to_set():
    assert "--set trials=VALUE" in refusal("check", "--trials", 10)


def cap_memory_and_time():
    resource.setrlimit(resource.RLIMIT_DATA, (400 << 20, 400 << 20))
    resource.setrlimit(resource.RLIMIT_CPU, (2, 2))


@pytest.mark.parametrize("ranks", [None, 2])
@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"I": "0:1e12"}, "I: 1e12 is too large"),
        ({"p": "0:1e-12:0.5"}, "500000000001 values"),
        ({"I": "0:1e6", "L": "1:100"}, "400000400 cells"),
        ({"N": "1e9"}, "from 2 to 100000"),
        ({"N": 10000, "M": 2000}, "ulimit -d allows a process 419 MB"),
        ({"field": "huge.csv"}, "5000.0 MB, over the limit of 1000 MB"),
    ],
)
def test_limits_hold_under_a_cap_on_memory_and_time(tmp_path, ranks, keys, expected):
    (tmp_path / "huge.csv").touch()
    os.truncate(tmp_path / "huge.csv", 5 * 10**9)
    capped = {"cwd": tmp_path, "preexec_fn": cap_memory_and_time, "ranks": ranks}
    one_thread = {"OPENBLAS_NUM_THREADS": "1"}  # it reserves memory for each core otherwise
    assert expected in refusal("run", "-o", "out.h5", env=one_thread, **capped, **keys)
    assert not (tmp_path / "out.h5").exists()


def test_the_docs_table_of_keys_is_the_programs():
    page = (ROOT / "docs" / "experiment.md").read_text()
    table = page[page.index("## Keys") : page.index("### What may change")]
    documented = re.findall(r"^### \[(\w+)\]$|^\| `(\w+)` \| (.*) \| (.*) \| (.*) \|$", table, re.M)
    pattern = r"^\[(\w+)\]$|^(\w+)\n +(.*)\n +default: +(.*)\n +values: +(.*)$"
    declared = re.findall(pattern, dcsmc("help", "keys").stdout, re.M)
    assert documented == declared
    assert {row[1] for row in declared} >= settings(dcsmc("check").stdout).keys() > set()


def test_the_docs_examples_load(tmp_path):
    (study,) = examples("docs/experiment.md", "ini")
    positions, wide, long = examples("docs/input-files.md", "csv")
    files = {"study.ini": study, "positions.csv": positions, "wide.csv": wide, "long.csv": long}
    folder = write_study(tmp_path / "docs", files).parent
    assert settings(dcsmc("check", folder / "study.ini").stdout)["trials"] == "10000"
    nodes = {"positions": "positions.csv"}
    for keys in (
        nodes,
        {"field": "wide.csv"},
        nodes | {"field": "wide.csv"},
        {"field": "long.csv"},
    ):
        site = dcsmc("check", cwd=folder, **keys)
        assert settings(site.stdout)["N"] == "3"
        assert site.stderr == ""
