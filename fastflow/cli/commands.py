"""Run a command. A user's mistake gives one line and an exit code, never a traceback."""

import argparse
import json
import os
import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ..api.solve import solve
from ..errors import FastflowError, InputError, VerificationError
from ..io.answers.plans import plan_columns, require_plan_format
from ..io.answers.reports import rate_columns, require_report, route_columns, write_parts
from ..io.answers.solution_writing import require_format, write_solution
from ..io.answers.verdict import saved_parts, verify_saved
from ..io.notes import Notes
from ..io.options import NAMES, ReadOptions
from ..io.reading import read_parts
from ..io.target import SHEETS, require_table_format
from ..runtime.in_order import in_threads
from ..runtime.warm_up import compile_all
from ..settings import Settings
from . import summary
from .arguments import parser

Summary = dict[str, Any]
_TABLES = ("output", "plan", "routes", "sensitivity")


def run(argv: Sequence[str] | None) -> int:
    arguments = parser().parse_args(argv)
    command = {"solve": _solve, "verify": _verify, "warm-up": _warm_up}[arguments.command]
    try:
        return command(arguments)
    except FastflowError as error:
        return _report(summary.of_error(error), arguments)


def _read(path: str, arguments: argparse.Namespace, notes: Notes) -> dict[Any, tuple[Any, Notes]]:
    options = ReadOptions(**{name: getattr(arguments, name) for name in NAMES})
    return read_parts(path, options, notes, as_numbered=True)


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
    for flag in (*(f"--{name}" for name in _TABLES), "--plot"):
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
    if arguments.plot and arguments.by:
        raise InputError("--plot takes one problem at a time, so not with --by")
    if arguments.plot:
        from ..plot import require_picture_format

        require_picture_format(arguments.plot)


def _solve_file(arguments: argparse.Namespace, path: str, notes: Notes) -> Summary:
    """With --by, every problem is solved, but files are written only if all have an answer."""
    parts = _read(path, arguments, notes)
    for problem, own in parts.values():
        _require_formats(arguments, problem, own)
    results, found = {}, []
    for name, (problem, own) in parts.items():
        try:
            results[name] = _solved(problem, arguments)
            facts = summary.of_result(problem, results[name], own)
        except FastflowError as error:
            if arguments.by is None:
                raise
            facts = summary.of_error(error)
            facts["message"] = f"{arguments.by} {name}: {facts['message']}"
        found.append(facts if arguments.by is None else {"group": name, **facts})
    if all("message" not in facts for facts in found):
        _write_files(arguments, parts, results)
    return found[0] if arguments.by is None else {"groups": found}


def _require_formats(arguments: argparse.Namespace, problem: Any, notes: Notes) -> None:
    if arguments.output and arguments.by:
        require_table_format(arguments.output, SHEETS, "with --by, a solution's file name")
    elif arguments.output:
        require_format(arguments.output, problem, arguments.json)
    if arguments.plan:
        require_plan_format(arguments.plan, problem, notes)
    for name in ("routes", "sensitivity"):
        if path := getattr(arguments, name):
            require_report(path, name, problem)


def _solved(problem: Any, arguments: argparse.Namespace) -> Any:
    threads, alone = arguments.threads, len(arguments.files) == 1
    if threads is None and arguments.jobs > 1 and not alone:
        threads = 1
    return solve(
        problem,
        method=arguments.method,
        time_limit=arguments.time_limit,
        progress=alone and sys.stderr.isatty() and not arguments.no_progress,
        settings=Settings(
            laplacian=arguments.laplacian, rounding=arguments.rounding, threads=threads
        ),
    )


def _write_files(
    arguments: argparse.Namespace, parts: dict[Any, tuple[Any, Notes]], results: dict[Any, Any]
) -> None:
    makers: dict[str, Callable[..., dict[str, Any]]] = {
        "output": lambda problem, result, *_: result._columns(),
        "plan": plan_columns,
        "routes": lambda problem, result, *_: route_columns(result),
        "sensitivity": lambda problem, result, *_: rate_columns(problem, result),
    }
    for option in _TABLES:
        if not (path := getattr(arguments, option)):
            continue
        if option == "output" and arguments.by is None:
            write_solution(path, parts[None][0], results[None], arguments.json)
            continue
        extension = require_table_format(path, SHEETS, f"the file name for --{option}")
        tables = {
            name: makers[option](problem, results[name], notes, extension)
            for name, (problem, notes) in parts.items()
        }
        write_parts(path, extension, arguments.by, tables)
    if arguments.plot:
        from ..plot import save_convergence

        save_convergence(results[None], arguments.plot)


def _report(found: Summary, arguments: argparse.Namespace) -> int:
    _complain(found)
    if "groups" in found:
        shared = {"file": found["file"]} if "file" in found else {}
        return max(_report(shared | group, arguments) for group in found["groups"])
    is_taken = any(getattr(arguments, option, None) == "-" for option in _TABLES)
    stream = sys.stderr if is_taken else sys.stdout
    if getattr(arguments, "json", False):
        print(json.dumps(found), file=stream, flush=True)
    elif "message" not in found:
        is_one_of_many = "file" in found or "group" in found
        print(summary.as_text(found) + "\n" * is_one_of_many, file=stream, flush=True)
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
    parts, by = _read(path, arguments, notes), arguments.by
    if by is None:
        return {"status": "optimal", "cost": verify_saved(arguments.solution, *parts[None])}
    costs = []
    for name, saved in saved_parts(arguments.solution, by, parts, notes).items():
        try:
            costs.append(verify_saved(saved, *parts[name]))
        except VerificationError as error:
            raise VerificationError(f"{by} {name}: {error}") from None
    return {"status": "optimal", "cost": None if None in costs else sum(costs)}


def _warm_up(_: argparse.Namespace) -> int:
    print(f"{compile_all()} kernels are ready")
    return 0
