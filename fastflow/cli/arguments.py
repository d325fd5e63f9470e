"""The command line's grammar."""

import argparse
from dataclasses import fields
from typing import Any

from .. import __version__
from ..io.options import ReadOptions
from ..settings import LAPLACIANS, METHODS, ROUNDINGS

EPILOG = """exit codes: 0 optimal or verified, 1 verification failed, 2 bad input, 3 infeasible,
4 unbounded or negative cycle, 5 time limit, 130 interrupted"""
FILE_HELP = "a DIMACS, Matrix Market, CSV, TSV, Parquet or .xlsx file; - is standard input"


class _Once(argparse.Action):
    """argparse would keep the last of two values, and drop the first in silence."""

    def __call__(self, parser: Any, namespace: Any, value: Any, flag: str | None = None) -> None:
        if getattr(namespace, self.dest) not in (None, value):
            parser.error(f"{flag} is given twice, but takes one value")
        setattr(namespace, self.dest, value)


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="fastflow",
        description="Exact min-cost flow, matching and shortest paths.",
        epilog=EPILOG,
    )
    top.add_argument("--version", action="version", version=f"fastflow {__version__}")
    commands = top.add_subparsers(dest="command", required=True)

    solve = commands.add_parser(
        "solve", help="solve problem files", epilog=EPILOG, allow_abbrev=False
    )
    solve.add_argument("files", nargs="+", metavar="FILE", help=FILE_HELP)
    solve.add_argument("--method", choices=METHODS, default="auto")
    solve.add_argument("--time-limit", type=float, metavar="SECONDS")
    solve.add_argument(
        "--output",
        "-o",
        action=_Once,
        metavar="FILE",
        help="save the answer as .csv, .tsv, .parquet, .xlsx, .json or .sol (DIMACS); "
        "- is standard output",
    )
    solve.add_argument(
        "--plan",
        action=_Once,
        metavar="FILE",
        help="save the used arcs, with the input's columns, flow and cost; - is standard output",
    )
    solve.add_argument(
        "--routes",
        action=_Once,
        metavar="FILE",
        help="save a flow as routes from supplies to demands",
    )
    solve.add_argument(
        "--sensitivity",
        action=_Once,
        metavar="FILE",
        help="save what more capacity or supply would save, and more demand would cost",
    )
    solve.add_argument(
        "--json", action="store_true", help="print the summary as JSON, one line a file"
    )
    solve.add_argument(
        "--plot", action=_Once, metavar="FILE", help="save a picture of the convergence"
    )
    solve.add_argument(
        "--jobs", "-j", type=int, default=1, metavar="N", help="files to solve at once"
    )
    solve.add_argument("--threads", type=int, metavar="N", help="threads for one solve")
    solve.add_argument("--laplacian", choices=LAPLACIANS, default="auto")
    solve.add_argument("--rounding", choices=ROUNDINGS, default="auto")
    solve.add_argument("--no-progress", action="store_true", help="show no bar on a terminal")
    _add_read_options(solve)

    verify = commands.add_parser(
        "verify", help="check a saved answer", epilog=EPILOG, allow_abbrev=False
    )
    verify.add_argument("file", metavar="PROBLEM", help=FILE_HELP)
    verify.add_argument(
        "solution",
        metavar="SOLUTION",
        help="as saved by solve --output or --plan, or a DIMACS solution",
    )
    _add_read_options(verify)

    commands.add_parser("warm-up", help="compile every kernel now, as for a container image")
    return top


def _add_read_options(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("reading the problem")
    for option in fields(ReadOptions):
        settings: Any = {"action": _Once, "default": None, **option.metadata}
        group.add_argument(f"--{option.name.replace('_', '-')}", **settings)
