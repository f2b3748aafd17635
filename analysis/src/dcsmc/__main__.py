"""Draws every figure that applies to a file of dcsmc, as PNG and PDF, with its curves as CSV."""

import argparse
import sys
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from ._figures.report import write_report
from ._files import load


def _version() -> str:
    try:
        return version("dcsmc")
    except PackageNotFoundError:
        return "from a source tree"


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m dcsmc", description=__doc__)
    parser.add_argument("result", type=Path, help="a file of dcsmc run, theory, merge or trial")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="DIR", help="default: the file's name without .h5"
    )
    parser.add_argument("--version", action="version", version=f"dcsmc {_version()}")
    arguments = parser.parse_args()
    try:
        data = load(arguments.result)
        written = write_report(data, arguments.output or arguments.result.with_suffix(""))
    except KeyError as missing:
        print(f"dcsmc: {arguments.result} lacks a part: {missing}", file=sys.stderr)
        return 2
    except (OSError, ValueError) as cause:
        print(f"dcsmc: {cause}", file=sys.stderr)
        return 2
    print(*written, sep="\n")
    return 0


if __name__ == "__main__":
    sys.exit(main())
