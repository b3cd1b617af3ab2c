"""The named members of the generalized hyperbolic family, and the shapes that each may take."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from mortgui.engine.innovations.mixing import Mixing

NORMAL = "normal"
BEST = "best"

LEAST_ALPHA_BAR = 0.005
LEAST_DEGREES_OF_FREEDOM = 2.05
# Beyond this, alpha-bar or |lambda| gives a law that no sample of yearly changes could tell from the normal.
_MOST = 100.0
_LOG_ALPHA_BAR = (math.log(LEAST_ALPHA_BAR), math.log(_MOST))
_TOUCHING = 1.02

UNBOUNDED = "the fit heads for an unbounded likelihood, with the density spiking on a single year"
NO_VARIANCE = "the tails run to the limit at which the variance is infinite"


@dataclass(frozen=True)
class Family:
    """`mixing` maps the free shape parameters, which stay within `bounds`, and the dimension to W."""

    label: str
    mixing: Callable[[Sequence[float], int], Mixing]
    bounds: tuple[tuple[float, float], ...]
    start: tuple[float, ...]
    edge: Callable[[Mixing, int], str | None] = lambda mixing, dimension: None


def _cusp(dimension: int) -> float:
    """With alpha-bar = 0 and lambda below this, the density has a cusp, which grows without limit towards d / 2."""
    return (dimension + 1) / 2


def _variance_gamma_edge(mixing: Mixing, dimension: int) -> str | None:
    return UNBOUNDED if mixing.lam < _TOUCHING * _cusp(dimension) else None


def _general_edge(mixing: Mixing, dimension: int) -> str | None:
    """As alpha-bar vanishes the law tends to a t or a variance gamma law, which may be a sound one."""
    if mixing.alpha_bar > _TOUCHING * LEAST_ALPHA_BAR or mixing.lam < -LEAST_DEGREES_OF_FREEDOM / 2:
        return None
    return NO_VARIANCE if mixing.lam < 0 else _variance_gamma_edge(mixing, dimension)


def general_shape(mixing: Mixing) -> tuple[float, float]:
    """The shape parameters of the full family that come closest to `mixing`."""
    return math.asinh(mixing.lam), math.log(max(mixing.alpha_bar, 10 * LEAST_ALPHA_BAR))


FAMILIES = {
    "t": Family(
        "Student t",
        lambda shape, dimension: Mixing.with_unit_mean(-1 - math.exp(shape[0]) / 2, 0),
        bounds=((math.log(LEAST_DEGREES_OF_FREEDOM - 2), math.log(2 * _MOST)),),
        start=(1.0,),
    ),
    "nig": Family(
        "NIG",
        lambda shape, dimension: Mixing.with_unit_mean(-0.5, math.exp(shape[0])),
        bounds=(_LOG_ALPHA_BAR,),
        start=(0.5,),
        edge=_general_edge,
    ),
    "hyperbolic": Family(
        "Hyperbolic",
        lambda shape, dimension: Mixing.with_unit_mean(_cusp(dimension), math.exp(shape[0])),
        bounds=(_LOG_ALPHA_BAR,),
        start=(0.5,),
    ),
    "vg": Family(
        "Variance gamma",
        lambda shape, dimension: Mixing.with_unit_mean(_cusp(dimension) * math.exp(shape[0]), 0),
        bounds=((0.0, math.log(_MOST / 2)),),
        start=(1.0,),
        edge=_variance_gamma_edge,
    ),
    "ghyp": Family(
        "Generalized hyperbolic",
        lambda shape, dimension: Mixing.with_unit_mean(math.sinh(shape[0]), math.exp(shape[1])),
        bounds=((-math.asinh(_MOST / 2), math.asinh(_MOST / 2)), _LOG_ALPHA_BAR),
        start=(),
        edge=_general_edge,
    ),
}

LAW_LABELS = {NORMAL: "Normal"} | {
    name + suffix: family.label + words
    for name, family in FAMILIES.items()
    for suffix, words in (("", ""), ("-skewed", ", skewed"))
}
INNOVATION_LAWS = LAW_LABELS | {BEST: "Best by BIC"}
