"""Run a command. A user's mistake gives one line and an exit code, never a traceback."""

import argparse
import importlib.util
import json
import os
import sys
from collections.abc import Sequence
from functools import partial
from typing import Any

from ..api.solve import solve, verify
from ..errors import FastflowError, InputError
from ..io.batch import in_threads
from ..io.options import NAMES, ReadOptions
from ..io.reading import read_problem
from ..io.solution_reading import read_solution
from ..io.solution_writing import require_format, write_solution
from ..runtime.warm_up import compile_all
from ..settings import Settings
from . import summary
from .arguments import parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parser().parse_args(argv)
    try:
        code = {"solve": _solve, "verify": _verify, "warm-up": _warm_up}[arguments.command](
            arguments
        )
        sys.stdout.flush()
        return code
    except (FastflowError, MemoryError) as error:
        return _report(summary.of_error(error), getattr(arguments, "json", False))
    except KeyboardInterrupt:
        print("fastflow: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader has left, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def _read(path: str, arguments: argparse.Namespace) -> Any:
    options = ReadOptions(**{name: getattr(arguments, name) for name in NAMES})
    return read_problem(path, options, as_numbered=True)


def _solve(arguments: argparse.Namespace) -> int:
    files = arguments.files
    _require_safe_outputs(arguments)
    if arguments.jobs < 1:
        raise InputError(f"--jobs is {arguments.jobs}; it must be at least 1")
    if len(files) == 1:
        return _report(_solve_file(arguments, files[0]), arguments.json)
    worst = 0
    for path, found in zip(
        files, in_threads(partial(_solve_file, arguments), files, arguments.jobs), strict=True
    ):
        if isinstance(found, Exception):
            if not isinstance(found, FastflowError | MemoryError):
                raise found
            found = summary.of_error(found)
        worst = max(worst, _report({"file": path, **found}, arguments.json))
    return worst


def _require_safe_outputs(arguments: argparse.Namespace) -> None:
    inputs = [path for path in (*arguments.files, arguments.nodes) if path and os.path.exists(path)]
    for flag, path in (("--output", arguments.output), ("--plot", arguments.plot)):
        if path is None:
            continue
        if len(arguments.files) > 1:
            raise InputError(f"{flag} takes one problem at a time")
        if os.path.exists(path) and any(os.path.samefile(path, other) for other in inputs):
            raise InputError(f"{flag} {path} would overwrite the input")
        if not os.path.isdir(os.path.dirname(path) or "."):
            raise InputError(f"{flag} {path}: there is no such folder")
    if arguments.plot:
        from ..io.pictures import require_picture_format

        require_picture_format(arguments.plot)


def _solve_file(arguments: argparse.Namespace, path: str) -> dict[str, Any]:
    problem, alone = _read(path, arguments), len(arguments.files) == 1
    if arguments.output:
        require_format(arguments.output, problem)
    threads = arguments.threads
    if threads is None and arguments.jobs > 1 and not alone:
        threads = 1
    show_bar = (
        alone
        and sys.stderr.isatty()
        and not arguments.no_progress
        and importlib.util.find_spec("tqdm") is not None
    )
    settings = Settings(laplacian=arguments.laplacian, rounding=arguments.rounding, threads=threads)
    result = solve(
        problem,
        method=arguments.method,
        time_limit=arguments.time_limit,
        progress=show_bar,
        settings=settings,
    )
    if arguments.output:
        write_solution(arguments.output, problem, result)
    if arguments.plot:
        from ..io.pictures import save_convergence

        save_convergence(result, arguments.plot)
    return summary.of_result(result)


def _report(found: dict[str, Any], as_json: bool) -> int:
    if "message" in found:
        place = (
            f"{found['file']}: "
            if "file" in found and not found["message"].startswith(found["file"])
            else ""
        )
        print(f"fastflow: {place}{found['message']}", file=sys.stderr)
    if as_json:
        print(json.dumps(found), flush=True)
    elif "message" not in found:
        print(summary.as_text(found) + "\n" * ("file" in found), flush=True)
    return summary.EXIT_CODES[found["status"]]


def _verify(arguments: argparse.Namespace) -> int:
    problem = _read(arguments.file, arguments)
    result = read_solution(arguments.solution, problem)
    verify(problem, result)
    print("verified: optimal" + (f", cost {result.cost}" if hasattr(result, "cost") else ""))
    return 0


def _warm_up(_: argparse.Namespace) -> int:
    print(f"{compile_all()} kernels are ready")
    return 0
