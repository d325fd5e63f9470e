"""Run a command. A user's mistake gives one line and an exit code, never a traceback."""

import argparse
import json
import os
import sys
from collections.abc import Sequence
from functools import partial
from typing import Any

from ..api.solve import solve
from ..errors import FastflowError, InputError
from ..io.answers.plans import require_plan_format, write_plan
from ..io.answers.solution_writing import require_format, write_solution
from ..io.answers.verdict import verify_saved
from ..io.notes import Notes
from ..io.options import NAMES, ReadOptions
from ..io.reading import read_problem
from ..runtime.in_order import in_threads
from ..runtime.warm_up import compile_all
from ..settings import Settings
from . import summary
from .arguments import parser

Summary = dict[str, Any]


def run(argv: Sequence[str] | None) -> int:
    arguments = parser().parse_args(argv)
    command = {"solve": _solve, "verify": _verify, "warm-up": _warm_up}[arguments.command]
    try:
        return command(arguments)
    except FastflowError as error:
        return _report(summary.of_error(error), arguments)


def _read(path: str, arguments: argparse.Namespace, notes: Notes) -> Any:
    options = ReadOptions(**{name: getattr(arguments, name) for name in NAMES})
    return read_problem(path, options, notes, as_numbered=True)


def _solve(arguments: argparse.Namespace) -> int:
    files = arguments.files
    _require_safe_outputs(arguments)
    if arguments.jobs < 1:
        raise InputError(f"--jobs is {arguments.jobs}; it must be at least 1")
    task = partial(_outcome, _solve_file, arguments)
    if len(files) == 1:
        return _report(task(files[0]), arguments)
    worst = 0
    for path, found in zip(files, in_threads(task, files, arguments.jobs), strict=True):
        if isinstance(found, Exception):
            raise found
        worst = max(worst, _report({"file": path, **found}, arguments))
    return worst


def _outcome(work: Any, arguments: argparse.Namespace, path: str) -> Summary:
    """The reader's warnings matter most when the work fails."""
    notes = Notes()
    try:
        found = work(arguments, path, notes)
    except FastflowError as error:
        found = summary.of_error(error)
    except MemoryError:
        found = summary.of_error(InputError(f"{path}: there is not enough memory for it"))
    return found | summary.of_notes(notes)


def _require_safe_outputs(arguments: argparse.Namespace) -> None:
    given = (*arguments.files, arguments.nodes, arguments.points)
    inputs = [path for path in given if path and os.path.exists(path)]
    outputs: dict[str, str] = {}
    for flag in ("--output", "--plan", "--plot"):
        if (path := getattr(arguments, flag.lstrip("-"))) is None:
            continue
        if len(arguments.files) > 1:
            raise InputError(f"{flag} takes one problem at a time")
        if (other := outputs.setdefault(os.path.realpath(path), flag)) != flag:
            raise InputError(f"{other} and {flag} both name {path}")
        if os.path.exists(path) and any(os.path.samefile(path, other) for other in inputs):
            raise InputError(f"{flag} {path} would overwrite the input")
        if not os.path.isdir(os.path.dirname(path) or "."):
            raise InputError(f"{flag} {path}: there is no such folder")
    if arguments.plot:
        from ..plot import require_picture_format

        require_picture_format(arguments.plot)


def _solve_file(arguments: argparse.Namespace, path: str, notes: Notes) -> Summary:
    problem, alone = _read(path, arguments, notes), len(arguments.files) == 1
    if arguments.output:
        require_format(arguments.output, problem, arguments.json)
    if arguments.plan:
        require_plan_format(arguments.plan, problem, notes)
    threads = arguments.threads
    if threads is None and arguments.jobs > 1 and not alone:
        threads = 1
    result = solve(
        problem,
        method=arguments.method,
        time_limit=arguments.time_limit,
        progress=alone and sys.stderr.isatty() and not arguments.no_progress,
        settings=Settings(
            laplacian=arguments.laplacian, rounding=arguments.rounding, threads=threads
        ),
    )
    found = summary.of_result(problem, result, notes)
    if arguments.output:
        write_solution(arguments.output, problem, result, arguments.json)
    if arguments.plan:
        write_plan(arguments.plan, problem, result, notes)
    if arguments.plot:
        from ..plot import save_convergence

        save_convergence(result, arguments.plot)
    return found


def _report(found: Summary, arguments: argparse.Namespace) -> int:
    _complain(found)
    is_taken = "-" in (getattr(arguments, "output", None), getattr(arguments, "plan", None))
    stream = sys.stderr if is_taken else sys.stdout
    if getattr(arguments, "json", False):
        print(json.dumps(found), file=stream, flush=True)
    elif "message" not in found:
        print(summary.as_text(found) + "\n" * ("file" in found), file=stream, flush=True)
    return summary.EXIT_CODES[found["status"]]


def _complain(found: Summary) -> None:
    message, file = found.get("message", ""), found.get("file", "")
    for warning in found.get("warnings", ()):
        if warning.partition(": ")[2] not in message:
            print(f"fastflow: warning: {warning}", file=sys.stderr)
    if message:
        place = "" if message.startswith(file) else f"{file}: "
        print(f"fastflow: {place}{message}", file=sys.stderr)


def _verify(arguments: argparse.Namespace) -> int:
    found = _outcome(_verify_file, arguments, arguments.file)
    _complain(found)
    if "message" not in found:
        print("verified: optimal" + ("" if found["cost"] is None else f", cost {found['cost']}"))
    return summary.EXIT_CODES[found["status"]]


def _verify_file(arguments: argparse.Namespace, path: str, notes: Notes) -> Summary:
    problem = _read(path, arguments, notes)
    return {"status": "optimal", "cost": verify_saved(arguments.solution, problem, notes)}


def _warm_up(_: argparse.Namespace) -> int:
    print(f"{compile_all()} kernels are ready")
    return 0
