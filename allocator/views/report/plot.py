"""One of the report's plots alone."""

from typing import TYPE_CHECKING, overload

from allocator.analyses.review import Review
from allocator.analyses.study import DEFAULT_TIME_LIMIT
from allocator.inputs.load import ProblemSource, as_problem
from problems.errors import ProblemError, suggestion

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PLOTS = ("frontier", "reliability", "shares")


FORMATS = ("svg", "png")


@overload
def plot(
    problem: ProblemSource,
    kind: str = ...,
    format: str = ...,
    time_limit: float | None = ...,
    *,
    ax: None = None,
) -> bytes: ...
@overload
def plot(
    problem: ProblemSource,
    kind: str = ...,
    format: str = ...,
    time_limit: float | None = ...,
    *,
    ax: "Axes",
) -> "Axes": ...
def plot(
    problem: ProblemSource,
    kind: str = "frontier",
    format: str = "svg",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    *,
    ax: "Axes | None" = None,
) -> "bytes | Axes":
    """Draw one of the report's pictures.

    Args:
        problem: A `Problem`, the path of a problem file, or its fields as a dict.
        kind: `frontier`; `reliability`, over the mission; or `shares`, of the risk by module.
        format: `svg` or `png`.
        time_limit: Seconds for all of the work. None means no limit.
        ax: Matplotlib axes to draw on, in their own style.

    Returns:
        The bytes of the picture, or `ax` if that was given.

    Raises:
        ProblemError: The input is wrong, or the problem has no such picture.
    """
    from allocator.views.report import drawing

    for field, value, known in (("kind", kind, PLOTS), ("format", format.casefold(), FORMATS)):
        if value not in known:
            raise ProblemError(f"{field}: unknown {field} {value!r}{suggestion(value, known)}")
    problem = as_problem(problem)
    if kind == "reliability" and problem.measure != kind:
        raise ProblemError(
            f"kind: {kind} is drawn over a mission, and availability has none; "
            "plot the frontier or the shares"
        )
    review = Review(problem, "auto", time_limit, alternatives=0)
    if not drawing.has_plot(review, kind):
        if review.explanation.stopped or (kind == "reliability" and review.result.acceptable):
            raise ProblemError(f"time_limit: came before the {kind} was known; give a longer one")
        raise ProblemError(f"kind: this problem has no {kind} to plot")
    if ax is None:
        return drawing.picture(review, kind, format.casefold())
    drawing.draw(review, kind, ax)
    return ax
