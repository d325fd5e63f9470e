"""Pictures of a solve and of its answer. They need the ``plot`` extra."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .errors import InputError
from .extras import require
from .io.target import extension_of, replacing
from .problem.columns.indexes import index_of, is_default
from .problem.flows import flow_data
from .results import FlowResult, MatchingResult

__all__ = ["bottlenecks", "convergence", "flow", "matching", "routes"]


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


def bottlenecks(problem: Any, result: FlowResult, positions: Any, ax: Any = None) -> Any:
    """Draw a network with its full arcs, its minimum cut, and the nodes that go short.

    Parameters
    ----------
    problem : FlowProblem or MaxFlowProblem
    result, positions, ax
        See `flow`.

    Returns
    -------
    matplotlib.axes.Axes
    """
    data, ax = flow_data(problem), _axes(ax)
    points = _points(positions, result.nodes, "positions")
    amount = np.abs(result.flow).astype(float)
    is_full = (amount >= data.in_floats.capacity) & (amount > 0)
    is_cut = np.zeros(len(amount), np.bool_)
    if (cut_arcs := result.cut_arcs) is not None:
        is_cut[cut_arcs] = amount[cut_arcs] > 0
    ends = np.stack((points[data.tail], points[data.head]), axis=1)
    width = 0.4 + 3 * np.sqrt(amount / amount.max(initial=1e-300))
    _strokes(ax, ends[amount == 0], 0.3, "0.85", "unused")
    for marks, colour, label in (
        ((amount > 0) & ~is_full, "tab:blue", "has room"),
        (is_full & ~is_cut, "tab:orange", "full"),
        (is_cut, "tab:red", "in the minimum cut"),
    ):
        _strokes(ax, ends[marks], width[marks] + (label == "in the minimum cut"), colour, label)
    if result.through is not None and data.options and (limit := data.options.throughput):
        is_limited = True if limit.infinite is None else ~limit.infinite
        is_busy = is_limited & (result.through >= limit.values) & (result.through > 0)
        _rings(ax, points[is_busy], 40, "tab:orange", "s", "full node")
    for left, colour, label in (
        (result.shortage, "tab:red", "short"),
        (result.spare, "tab:green", "spare"),
    ):
        if left is not None and left.any():
            largest = np.clip(6000 / np.count_nonzero(left), 30, 300)
            _rings(
                ax, points[left > 0], 6 + largest * left[left > 0] / left.max(), colour, "o", label
            )
    return _finished(ax)


def routes(result: FlowResult, positions: Any, ax: Any = None, *, most: int = 8) -> Any:
    """Draw the routes that carry the most, each in its own colour, over the rest of the flow.

    Parameters
    ----------
    result, positions, ax
        See `flow`.
    most : int
        How many routes get a colour.

    Returns
    -------
    matplotlib.axes.Axes
    """
    points, found, ax = _points(positions, result.nodes, "positions"), result.routes(), _axes(ax)
    ends = np.stack((points[result._tail], points[result._head]), axis=1)
    _strokes(ax, ends[result.flow == 0], 0.3, "0.88", "unused")
    _strokes(ax, ends[result.flow != 0], 0.7, "0.55", "other routes")
    largest = np.argsort(-found.amount, kind="stable")[:most]
    for rank, route in enumerate(largest):  # the widest lie lowest, so that shared arcs show all
        label = f"{found.source[route]} to {found.sink[route]}: {found.amount[route]:.6g}"
        width = 1 + 4 * (1 - rank / len(largest))
        _strokes(ax, ends[found.arcs(route)], width, f"C{rank}", label.replace("$", r"\$"))
    return _finished(ax)


def _strokes(ax: Any, segments: np.ndarray, width: Any, colour: str, label: str) -> None:
    """Arcs of about one width make one broken line, which draws far faster than one for each."""
    widths = np.broadcast_to(
        np.round(2 * np.asarray(width)) / 2 if np.ndim(width) else width, len(segments)
    )
    for rank, own in enumerate(np.unique(widths)[::-1]):
        line = np.pad(segments[widths == own], ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
        style = {"color": colour, "linewidth": own, "solid_capstyle": "round"}
        ax.plot(*line.reshape(-1, 2).T, label=None if rank else label, **style)


def _rings(ax: Any, points: np.ndarray, size: Any, colour: str, marker: str, label: str) -> None:
    if len(points):
        style = {"facecolors": "none", "edgecolors": colour, "marker": marker}
        ax.scatter(*points.T, s=size, label=label, zorder=3, **style)


def _finished(ax: Any) -> Any:
    ax.set_aspect("equal")
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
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
    if (index := index_of(positions)) is not None and not is_default(index):
        positions = dict(zip(index, positions.to_numpy(), strict=True))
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
