"""The manual as a reader uses it: its links lead somewhere, and its commands run as written."""

import re
import shlex
import shutil
import subprocess
import sys

import numpy as np
import pytest
from dcsmc import solve
from harness import BUILD, JOBS, PROGRAM, ROOT, dcsmc, environment, examples

PAGES = ["README.md", *sorted(f"docs/{page.name}" for page in (ROOT / "docs").glob("*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)

# The commands that are left out here, by a pattern.
NOT_RUN = (
    r"^(jobs/quickstart\.sh|tests/run\.sh|cmake -S)",  # they make the build that is under test
    r"^(cmake --install|cc) ",  # they need the real build, and have a test below
    r"^(cpack|apt-get|pip) |VIRTUAL_ENV",  # test_install.py does the like
    r"^(sbatch|jobs/array\.sh) ",  # test_slurm.py does the like
    r"tests/bench/",  # benchmarks, which take minutes and need the peers
    r"molene_",  # the data are not ours to ship
)
# The pages whose Python has a test of its own.
PYTHON_ELSEWHERE = ("docs/analysis.md", "docs/python.md", "docs/solver.md", "docs/sweeps.md")

# The program, with few trials in every run. A later --set wins over an earlier one.
BRIEF_PROGRAM = """if [ "$1" = run ]; then set -- "$@" --set trials=6 --set pilot_trials=6; fi
exec {program} "$@"
"""


def prose(page):
    return FENCED.sub("", page.read_text())


def links(page):
    found = re.findall(r"\]\(([^)]+)\)|<img src=\"([^\"]+)\"", prose(page))
    return [link or image for link, image in found if not link.startswith("http")]


def anchors(page):
    """Those that GitHub makes of the headings."""
    headings = re.findall(r"^#+ (.*)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_and_anchor_resolves():
    broken, count = [], 0
    for page in (ROOT / name for name in PAGES):
        for link in links(page):
            path, _, anchor = link.partition("#")
            target = page.parent / path if path else page
            count += 1
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {link}")
    assert count > len(PAGES)
    assert broken == []


def test_the_readme_links_every_page():
    assert set(PAGES[1:]) - set(links(ROOT / "README.md")) == set()


def test_the_glossary_names_real_keys_and_variables():
    text = (ROOT / "docs/glossary.md").read_text()
    names = re.findall(r"\| `(\w+)` \|$", text, re.MULTILINE)
    keys = re.findall(r"^(\w+)$", dcsmc("help", "keys").stdout, re.MULTILINE)
    variables = re.findall(r"`(\w+)`", (ROOT / "docs/results.md").read_text())
    assert names
    assert set(names) - set(keys) - set(variables) == set()


def test_the_solver_pages_check_accepts_an_answer_and_no_worse_one():
    (check,) = examples("docs/solver.md", "python")
    A = np.random.default_rng(1).normal(size=(20, 100))
    problem = {"A": A, "y": A[:, 3], "epsilon": 0.1}
    answer = solve(**problem)
    exec(check, problem | {"x": answer.x, "dual": answer.dual})
    with pytest.raises(AssertionError):
        exec(check, problem | {"x": np.linalg.pinv(A) @ A[:, 3], "dual": answer.dual})


def script(page):
    """A page's blocks of shell and Python, in their order, as one shell script."""
    lines, python = [], ""
    for language, block in FENCED.findall((ROOT / page).read_text()):
        if language == "sh":
            commands = block.replace("\\\n", "").splitlines()
            lines += [line for line in commands if not re.search("|".join(NOT_RUN), line)]
        elif language == "python" and page not in PYTHON_ELSEWHERE:
            if python:
                lines.pop()  # a block goes on from the one before, so the two run together
            python += block
            lines.append(f"python -c {shlex.quote(python)}")
    return "\n".join(lines)


def executable(path, body):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}")
    path.chmod(0o755)


def bash(commands, folder, **variables):
    done = subprocess.run(
        ["bash", "-euxc", commands],
        cwd=folder,
        env=environment(variables),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def follow(page, folder, before="", program=BRIEF_PROGRAM):
    """Runs a page in a stand-in for a checkout after the quickstart, and gives what it prints."""
    shutil.copytree(JOBS, folder / "jobs")
    (folder / "results").mkdir()
    mpirun = shlex.quote(shutil.which("mpirun"))
    executable(folder / "build/dcsmc", program.format(program=shlex.quote(str(PROGRAM))))
    executable(folder / "build/mpirun", f'exec {mpirun} --oversubscribe --bind-to none -n 2 "$@"')
    executable(folder / ".venv/bin/python", f'exec {shlex.quote(sys.executable)} "$@"')
    path = f"{folder}/build:{folder}/.venv/bin:{environment()['PATH']}"
    return bash(f"{before}\n{script(page)}", folder, PATH=path, MPLBACKEND="agg")


def files_that_it_presumes(page):
    """Commands that make what a page takes from the quickstart, another page or its own text."""
    if page == "docs/input-files.md":
        positions, field, _ = map(shlex.quote, examples(page, "csv"))
        return f"printf %s {positions} >positions.csv; printf %s {field} >field.csv"
    return {
        "docs/analysis.md": "dcsmc run jobs/cost_delay.ini -o results/cost_delay.h5",
        "docs/results.md": "dcsmc run jobs/cost_delay.ini -o paper.h5",
    }.get(page, "")


@pytest.mark.slow
@pytest.mark.parametrize("page", [p for p in PAGES if script(p) and p != "docs/tutorial.md"])
def test_the_commands_run(page, tmp_path):
    follow(page, tmp_path, files_that_it_presumes(page))


@pytest.mark.slow
def test_the_tutorial_gives_the_plan_that_it_shows(tmp_path):
    printed = follow("docs/tutorial.md", tmp_path, program='exec {program} "$@"')
    page = (ROOT / "docs/tutorial.md").read_text()
    (table,) = re.findall(r"^    scheme .*\n(?:    .*\n)+", page, re.MULTILINE)
    assert re.sub(r"(?m)^    ", "", table) + "\n" in printed
    from_python = re.findall(r"^\d +(\w+) +(\w+) +(\d+) ", printed, re.MULTILINE)
    assert from_python == [
        ("tree", "lmmse", "4"),
        ("tree", "lmmse", "8"),
        ("direct", "lmmse", "16"),
    ]
    for figure in ("figures/frontier.png", "figures/trees.png", "frontier.png"):
        assert (tmp_path / "results/mysite" / figure).exists()


@pytest.mark.slow
def test_the_c_example_links_from_the_build_and_from_an_install(tmp_path):
    (tmp_path / "build").symlink_to(BUILD)
    (tmp_path / "include").symlink_to(ROOT / "include")
    (tmp_path / "example.c").write_text(*examples("docs/solver.md", "c"))
    from_the_build, answer = re.search(
        r"^    (cc .*)\n    (.*\n)", (ROOT / "docs/solver.md").read_text(), re.MULTILINE
    ).groups()
    shell = "".join(examples("docs/install.md", "sh"))
    installing = re.findall(r"^(?:cmake --install|export PKG_CONFIG_PATH|cc ).*", shell, re.M)
    lines = [from_the_build, "rm a.out", *installing, "./a.out"]
    assert bash("\n".join(lines), tmp_path, HOME=str(tmp_path)).count(answer) == 2
