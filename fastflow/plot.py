"""Pictures of a solve and of its answer. They need the ``plot`` extra."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .errors import InputError
from .extras import require
from .io.target import extension_of, replacing
from .results import FlowResult, MatchingResult

__all__ = ["convergence", "flow", "matching"]


def _matplotlib(module: str) -> Any:
    return require(f"matplotlib.{module}", "plot", "plotting")


def _axes(ax: Any) -> Any:
    return _matplotlib("pyplot").subplots(layout="constrained")[1] if ax is None else ax


def convergence(result: Any, ax: Any = None) -> Any:
    """Draw the duality gap by iteration or, if no interior point ran, the seconds by phase.

    Parameters
    ----------
    result
        Any result.
    ax : matplotlib.axes.Axes, optional
        By default, a new figure's.

    Returns
    -------
    matplotlib.axes.Axes
    """
    ax, stats = _axes(ax), result.stats
    if not stats.history:
        ax.barh(list(stats.seconds)[::-1], list(stats.seconds.values())[::-1])
        ax.set(xlabel="seconds", title="Time by phase (no interior point ran)")
        return ax
    gaps = [record["gap"] for record in stats.history]
    ax.semilogy(range(1, len(gaps) + 1), gaps, marker="o" if len(gaps) < 60 else None)
    ax.xaxis.get_major_locator().set_params(integer=True)
    finish = f"{stats.repair_paths:,} repair paths and {stats.pivots:,} pivots"
    ax.set(xlabel="iteration", ylabel="duality gap", title=f"{len(gaps):,} iterations, {finish}")
    ax.grid(alpha=0.3)
    return ax


def flow(result: FlowResult, positions: Any, ax: Any = None) -> Any:
    """Draw the arcs that carry flow, as wide as their flow, with sources red and sinks blue.

    Parameters
    ----------
    result : FlowResult
    positions : array_like or mapping
        A point (x, y) for each node, in the order of ``result.nodes`` or by label.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes
    """
    points, used = _points(positions, result.nodes, "positions"), np.flatnonzero(result.flow)
    tail = result._tail[used]
    head = result._head[used]
    amount = result.flow[used].astype(np.float64)
    ax = _lines(_axes(ax), points[tail], points[head], np.abs(amount))
    sent = np.bincount(tail, amount, len(points)) - np.bincount(head, amount, len(points))
    noise = 1e-9 * np.abs(amount).max(initial=0)
    _dots(ax, points[sent > noise], points[sent < -noise], ("sources", "sinks"))
    return ax


def matching(result: MatchingResult, row_positions: Any, col_positions: Any, ax: Any = None) -> Any:
    """Draw the matched pairs, with rows red and columns blue.

    Parameters
    ----------
    result : MatchingResult
    row_positions, col_positions : array_like or mapping
        A point (x, y) for each, in the order of ``result.rows`` and ``result.cols`` or by label.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes
    """
    rows = _points(row_positions, result.rows, "row_positions")
    cols = _points(col_positions, result.cols, "col_positions")
    pairs = result.to_sparse().tocoo()
    ax = _lines(_axes(ax), rows[pairs.row], cols[pairs.col], pairs.data)
    _dots(ax, rows, cols, ("rows", "columns"))
    return ax


def _points(positions: Any, names: np.ndarray, argument: str) -> np.ndarray:
    if isinstance(positions, Mapping):
        if missing := [name for name in names.tolist() if name not in positions]:
            raise InputError(f"{argument} has no point for {missing[0]!r}")
        positions = [positions[name] for name in names.tolist()]
    points = np.asarray(positions, np.float64)
    if points.shape != (len(names), 2):
        raise InputError(f"{argument} has shape {points.shape}; it must be {(len(names), 2)}")
    return points


def _lines(ax: Any, start: np.ndarray, end: np.ndarray, amount: np.ndarray) -> Any:
    widest = 1.2 if len(set(amount.tolist())) == 1 else 4.0
    widths = 0.1 + widest * amount / amount.max(initial=1e-300)
    ax.add_collection(
        _matplotlib("collections").LineCollection(
            np.stack((start, end), axis=1), linewidths=widths, colors="0.2"
        )
    )
    ax.set_aspect("equal")
    ax.autoscale()
    return ax


def _dots(ax: Any, red: np.ndarray, blue: np.ndarray, labels: tuple[str, str]) -> None:
    size = float(np.clip(3000 / (len(red) + len(blue) + 1), 2, 30))
    for points, colour, label in zip((red, blue), ("tab:red", "tab:blue"), labels, strict=True):
        ax.scatter(*points.T, s=size, color=colour, label=label, zorder=3)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))


def require_picture_format(path: Any) -> str:
    _matplotlib("figure")
    return extension_of(path, (".png", ".svg", ".pdf", ".jpg"), "a picture's file name")


def save_convergence(result: Any, path: Any) -> None:
    """Needs no screen, and leaves pyplot's state alone."""
    figure = _matplotlib("figure").Figure(layout="constrained")
    convergence(result, figure.subplots())
    with replacing(path) as file:
        figure.savefig(file, format=require_picture_format(path)[1:])
