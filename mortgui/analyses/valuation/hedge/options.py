"""What is hedged, and with which contracts."""

from collections.abc import Container
from dataclasses import dataclass
from typing import Any

from mortgui.analyses.valuation.annuity_terms import annuity_of
from mortgui.analyses.valuation.scheme.options import PortfolioOptions
from mortgui.options import Choice, Flag, Number, Option, Options, Whole, Wholes, option
from mortgui.study.catalogue import MODEL_CHOICE, MODELS
from mortgui.study.study import Study

CONTRACTS = {"swap": "Index swap", "s-forwards": "S-forwards", "q-forwards": "q-forwards"}
_SCHEME_AGES, _STEP, _LONGEST = (55, 65, 75), 5, 25


@dataclass(frozen=True)
class HedgeOptions(Options):
    GROUP = "hedge"
    TITLE = "Hedge"

    hedged: str | None = option(
        None, Choice({"annuity": "The annuity", "scheme": "The scheme"}, blank="the scheme, if there is one"), "Hedge",
        "A book of the annuity alone, or the members in Portfolio.", used=lambda study: what_is_hedged(study),
    )  # fmt: skip
    book_size: int | None = option(
        10_000, Whole(1, 100_000_000, blank="infinite"), "Lives in the annuity book",
        "The lives in the book of annuities; leave blank for an infinite book. A scheme has its own size.",
    )  # fmt: skip
    contract: str = option(
        "swap", Choice(CONTRACTS), "With",
        "A swap pays what the pensions would cost on the reference's rates; an S-forward, the share of a cohort that "
        "survives to one date; a q-forward, a fall in one rate. The other two are shown beside it.",
    )  # fmt: skip
    premium: float = option(
        0.0, Number(0, 0.5, percent=True), "Premium",
        "The price that you are quoted: how far each fixed leg is from the expected floating leg.",
    )  # fmt: skip
    swap_term: int | None = option(
        None, Whole(1, 130, blank="all"), "Swap's term", "The years of payments that it covers.", unit="years"
    )
    at_ages: tuple[int, ...] | None = option(
        None, Wholes(0, 110, blank="automatic"), "Forwards' cohorts",
        "Their ages at the valuation date. By default the annuitant's, or 55, 65 and 75 for a scheme.",
        used=lambda study: cohorts_of(study),
    )  # fmt: skip
    maturities: tuple[int, ...] | None = option(
        None, Wholes(1, 80, blank="automatic"), "Forwards' maturities",
        "In years. By default every fifth year up to 25, or 10 and 20 for a scheme.",
        used=lambda study: maturities_of(study),
    )  # fmt: skip
    model: str | None = option(
        None, Choice(MODEL_CHOICE.choices, MODEL_CHOICE.aliases, blank="the best suited"), "Model",
        "By default the first ticked that has a reference population, or else a group, or else the leading model.",
        used=lambda study: linked_model(study),
    )  # fmt: skip
    parameter_risk: bool = option(
        True, Flag(), "Include parameter risk", "Without it a hedge looks better than it is.", advanced=True
    )
    shorts: bool = option(
        False, Flag(), "Allow negative notionals",
        "Forwards move almost together, so this gives large offsetting positions for a small gain.", advanced=True,
    )  # fmt: skip

    def applies(self, declared: Option) -> bool:
        return declared.name != "book_size" or self.hedged != "scheme"

    def described(self, never: Container[str] = (), always: Container[str] = (), study: Any = None) -> Any:
        used = self if study is None else self.changed(hedged=what_is_hedged(study))
        return Options.described(used, never, always, study)


def what_is_hedged(study: Study) -> str:
    has_scheme = study.settings.of(PortfolioOptions).has_scheme
    return study.settings.of(HedgeOptions).hedged or ("scheme" if has_scheme else "annuity")


def cohorts_of(study: Study) -> tuple[int, ...]:
    usual = _SCHEME_AGES if what_is_hedged(study) == "scheme" else (annuity_of(study).age,)
    return study.settings.of(HedgeOptions).at_ages or usual


def maturities_of(study: Study) -> tuple[int, ...]:
    annuity = annuity_of(study)
    last = min(_LONGEST, annuity.deferment + (annuity.term or _LONGEST), max(100 - annuity.age, 1))
    usual = (10, 20) if what_is_hedged(study) == "scheme" else tuple(range(_STEP, last + 1, _STEP)) or (last,)
    return study.settings.of(HedgeOptions).maturities or usual


def linked_model(study: Study) -> str | None:
    """The first ticked model that simulates another population beside the study's own."""
    ranked = [model for other in ("reference", "group") for model in study.models if MODELS[model].draws_on == other]
    return next(iter(ranked), None)
