"""The plots. Users' names are drawn as they are, never as mathematics."""

import io
import math
import re
import threading
import warnings
from collections.abc import Sequence
from functools import cache
from typing import Any

import matplotlib.style
from matplotlib import font_manager, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import TightLayoutEngine

from allocator.analyses.review import TIMES, Review
from allocator.figures import amount_text, share_text, titled
from problems.schema.quantities import HOURS_A_YEAR

BLUE, ORANGE, GREY, RED, PURPLE = "#1f5fa8", "#c96a11", "#6b7480", "#b3261e", "#7a3fa0"
MOST_BARS = 15

_FONTS = ["DejaVu Sans", "Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC"]
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "allocator",
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e6e9ed",
    "legend.frameon": False,
}
_one_at_a_time = threading.Lock()  # matplotlib's settings are global


def has_plot(review: Review, kind: str) -> bool:
    if kind == "reliability":
        return review.problem.measure == kind and "best" in review.over_time
    return bool(review.trade_off if kind == "frontier" else review.result.acceptable)


def draw(review: Review, kind: str, axes: Axes) -> None:
    """In whatever style the axes have."""
    {"frontier": _frontier, "reliability": _reliability, "shares": _shares}[kind](axes, review)
    if kind != "shares":
        axes.legend(fontsize="small")
    names = axes.get_yticklabels() if kind == "shares" else []
    for text in (axes.xaxis.label, *names):
        text.set(parse_math=False, usetex=False)


def picture(review: Review, kind: str, format: str) -> bytes:
    """In our own style, whatever the program around us has set."""
    style: Any = ["default", _STYLE, {"font.family": _fonts()}]
    with _one_at_a_time, matplotlib.style.context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        bars = min(len(review.problem.modules), MOST_BARS)
        figure = Figure((7.6, 0.7 + 0.24 * bars if kind == "shares" else 3.5))
        draw(review, kind, axes := figure.add_subplot())
        if legend := axes.get_legend():  # above the plot, where four entries fit a line
            axes.legend(
                loc="lower left",
                bbox_to_anchor=(0, 1),
                ncols=4 if len(legend.get_texts()) <= 4 else 3,
                columnspacing=1.2,
                borderaxespad=0.2,
            )
        TightLayoutEngine(pad=0.5).execute(figure)  # once: as its engine, it would draw all twice
        picture = io.BytesIO()
        figure.savefig(
            picture, format=format, dpi=160, metadata={"Date": None} if format == "svg" else None
        )
    return picture.getvalue()


def inline(svg: bytes, name: str) -> str:
    """For a page that holds several: without the prolog, and with ids of its own."""
    text = re.sub(
        r"<metadata>.*?</metadata>", "", svg[svg.index(b"<svg") :].decode(), flags=re.DOTALL
    )

    def in_tag(tag: re.Match[str]) -> str:
        return re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{name}-", tag[0])

    return re.sub(r"<[^>]*>", in_tag, re.sub(r' xmlns(:xlink)?="[^"]*"', "", text, count=2))


@cache
def _fonts() -> list[str]:
    installed = font_manager.get_font_names()
    return [*(font for font in _FONTS if font in installed), "sans-serif"]


def _frontier(axes: Axes, review: Review) -> None:
    assert review.trade_off is not None
    resource, points, tolerance, stopped = review.trade_off
    amounts, risks = (
        [point.used[resource] for point in points],
        [point.down or 0 for point in points],
    )
    if tolerance is None:
        label = f"best {'found' if stopped else 'possible'}, at {len(points)} points only"
        axes.plot(amounts, risks, ":o", color=GREY, lw=1, ms=4, label=label)
    else:
        label = "best possible"
        marker = "." if len(points) <= 120 else ""
        axes.step(
            amounts, risks, where="post", color=GREY, lw=1.2, marker=marker, ms=4, label=label
        )
    best = review.result
    for result, name, colour, shape in (
        (review.greedy, "greedy", ORANGE, "s"),
        (best, best.status, BLUE, "o"),
    ):
        if result.down is not None and result.capacity == best.capacity:
            label = f"{name}: {amount_text(result.used[resource])}"
            size = 9 if result is not best else 7.5
            axes.plot(
                result.used[resource],
                result.down,
                shape,
                color=colour,
                ms=size,
                label=label,
            )
    if own := review.own:
        label = f"yours: {amount_text(own.used[resource])}"
        axes.plot(own.used[resource], own.down or 0, "D", color=PURPLE, ms=6, label=label)
    if review.problem.budgets.get(resource, math.inf) <= 1.1 * max(amounts):
        axes.axvline(review.problem.budgets[resource], color=GREY, ls=":", lw=1.2, label="budget")
    _target(axes, review, lambda risk: risk)
    _risk_axis(axes, risks, review.problem.measure)
    axes.set_xlabel(_short(titled(resource, review.problem.resource_units)))


def _reliability(axes: Axes, review: Review) -> None:
    mission, best = review.problem.mission, review.result
    years = (mission or 0) / HOURS_A_YEAR
    unit, span = ("years", years) if years >= 2 else ("hours", mission)
    times = TIMES * (span or 100)
    # Past four nines a line of R is flat, so the unreliability is drawn instead.
    as_risk = 0 < (best.down or 0) < 1e-4
    for design, name, colour, line in (
        ("best", best.status, BLUE, "-"),
        ("greedy", "greedy", ORANGE, "--"),
        ("own", "yours", PURPLE, "-."),
    ):
        if (risks := review.over_time.get(design)) is not None:
            values = risks[1:] if as_risk else 1 - risks
            axes.plot(times[-len(values) :], values, line, color=colour, lw=1.8, label=name)
    _target(axes, review, lambda risk: risk if as_risk else 1 - risk)
    if as_risk:
        _risk_axis(axes, axes.lines[0].get_ydata(), "reliability")  # type: ignore[arg-type]
    else:
        axes.set_ylabel("reliability")
    axes.set_xlim(0, times[-1])
    axes.set_xlabel(unit if span else "% of the mission")


def _shares(axes: Axes, review: Review) -> None:
    ranked = sorted(review.explanation.modules, key=lambda module: -module.share)
    bars = [(_short(module.name), module.share) for module in ranked[:MOST_BARS]]
    rest = ranked[MOST_BARS:]
    widths = [share for _, share in bars]
    drawn_bars = axes.barh(range(len(bars)), widths, color=BLUE, height=0.65)
    axes.bar_label(drawn_bars, list(map(share_text, widths)), padding=3)
    axes.set_yticks(range(len(bars)), [name for name, _ in bars])
    axes.invert_yaxis()
    axes.set_xlim(0, 1.18 * max(widths) or 1)
    axes.xaxis.set_major_formatter(ticker.PercentFormatter(1))
    axes.grid(axis="y", visible=False)
    others = (
        f" (the other {len(rest):,} modules have {share_text(sum(each.share for each in rest))})"
    )
    axes.set_xlabel(f"share of the un{review.problem.measure}" + others * bool(rest))


def _target(axes: Axes, review: Review, height: Any) -> None:
    if (risk := review.problem.target_unreliability) is not None:
        axes.axhline(height(risk), color=RED, ls="--", lw=1, label="target")


def _risk_axis(axes: Axes, risks: Sequence[float], measure: str) -> None:
    axes.set_ylabel(f"un{measure} (lower is better)")
    if min(risks) > 0 and max(risks) > 20 * min(risks):
        axes.set_yscale("log")
        axes.yaxis.set_minor_formatter(ticker.NullFormatter())
    axes.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:.6g}"))


def _short(name: str) -> str:
    """Cut in the middle, as names often differ only at their ends."""
    return name if len(name) <= 36 else f"{name[:23]}…{name[-12:]}"
