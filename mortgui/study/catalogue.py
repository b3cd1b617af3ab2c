"""The models on offer: their names, formulas and colours."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Literal

from mortgui.engine.recommended.fitting import FORMULA
from mortgui.options import Choice, Options, Several, Whole, option
from mortgui.report import Name
from mortgui.study import model_options as groups


@dataclass(frozen=True)
class Model:
    """Variants of one family (M2A and M2B) share a fit and differ in how the cohort effect is projected."""

    id: str
    name: str
    formula: str
    options: type[Options]
    colour: str
    dash: Literal["solid", "dash"] = "solid"
    constraints: str = ""  # in words, where they do not follow from a declared structure
    draws_on: Literal["", "group", "reference"] = ""  # the other populations that it cannot do without

    @property
    def title(self) -> str:
        """The code with the name, as every view shows it."""
        return f"{self.id[:1].upper()}{self.id[1:]} {self.name}"

    @property
    def family(self) -> str:
        return self.options.GROUP


RECOMMENDED = groups.RecommendedOptions.GROUP

_M2 = "log m = α(x) + β(x) κ(t) + β₀(x) γ(t−x)"
_M3 = "log m = α(x) + κ(t)/n + γ(t−x)/n"
_CBD = "logit q = κ₁(t) + κ₂(t) (x−x̄)"
_M8 = _CBD + " + γ(t−x) (xc−x)"
_PLAT = "log m = α(x) + κ₁(t) + κ₂(t) (x̄−x) + κ₃(t) "
_PRIORS = "None: the prior distributions of its level, trend and cohort effect identify it"
_TWICE_DIFFERENCED = ", with γ an ARIMA(0,2,1)"
_DIFFERENCED = ", with γ an ARIMA(1,1,0)"

# The six default models take the Okabe-Ito colours, and the rest Paul Tol's. A variants are also dashed.
MODELS = {
    model.id: model
    for model in (
        Model(RECOMMENDED, "forecast", FORMULA, groups.RecommendedOptions, "#332288", constraints=_PRIORS),
        Model("M1", "Lee-Carter", "log m = α(x) + β(x) κ(t)", groups.M1Options, "#0072B2"),
        Model(
            "M2A", "Renshaw-Haberman, free cohort trend", _M2 + _TWICE_DIFFERENCED, groups.M2Options, "#A67C1F", "dash"
        ),
        Model("M2B", "Renshaw-Haberman", _M2 + _DIFFERENCED, groups.M2Options, "#E69F00"),
        Model(
            "M3A", "Age-period-cohort, free cohort trend", _M3 + _TWICE_DIFFERENCED, groups.M3Options, "#44AA99", "dash"
        ),
        Model("M3B", "Age-period-cohort", _M3 + _DIFFERENCED, groups.M3Options, "#009E73"),
        Model("M4", "P-splines", "log m = Σ θ(i,j) Bᵢ(x) Bⱼ(t)", groups.M4Options, "#8C8C8C"),
        Model("M5", "Cairns-Blake-Dowd", _CBD, groups.M5Options, "#CC79A7"),
        Model("M6", "CBD with cohort", _CBD + " + γ(t−x)", groups.M6Options, "#56B4E9"),
        Model("M7", "Quadratic CBD", _CBD + " + κ₃(t) ((x−x̄)²−σ²) + γ(t−x)", groups.M7Options, "#D55E00"),
        Model(
            "M8A",
            "CBD, fading cohort with trend",
            _M8 + ", with γ an AR(1) about a line",
            groups.M8Options,
            "#9A86E0",
            "dash",
        ),
        Model("M8B", "CBD, fading cohort", _M8 + ", with γ an AR(1) about a mean", groups.M8Options, "#6A55C2"),
        Model("M9", "Plat", _PLAT + "(x̄−x)⁺ + γ(t−x)", groups.M9Options, "#999933"),
        Model("M10", "O'Hare-Li", _PLAT + "((x̄−x)⁺ + ((x̄−x)⁺)²) + γ(t−x)", groups.M10Options, "#AA4499"),
        Model("APCI", "CMI form", "log m = α(x) + b(x) (t−t̄) + κ(t) + γ(t−x)", groups.APCIOptions, "#B5451B"),
        Model("custom", "model", "link = age + period + cohort terms", groups.CustomOptions, "#3E8E41"),
        Model(
            "LL", "Li-Lee", "log m = A(x) + B(x) K(t) + α(x) + β(x) κ(t), with A, B and K the group's",
            groups.LiLeeOptions, "#117733", draws_on="group",
            constraints="ΣB = 1, ΣK = 0, Σκ = 0, and Σβ = 1 unless β sums to nearly 0, when it has length 1",
        ),
        Model(
            "M7-M5", "CBD book", "logit q = the reference's M7 + κ₁ᴮ(t) + κ₂ᴮ(t) (x−x̄)",
            groups.M7M5Options, "#882255", draws_on="reference",
            constraints="Σγ = 0, Σcγ = 0 and Σc²γ = 0 in the reference, where c is the year of birth less its mean",
        ),
        Model(
            "CAE", "Common age effect", "logit q = the reference's α(x) + β(x) κ(t) + γ(t−x), + αᴮ(x) + β(x) κᴮ(t)",
            groups.CAEOptions, "#2B7A8C", draws_on="reference",
            constraints="Σβ = 1, Σκ = 0, Σγ = 0 and no linear trend in γ in the reference; Σκᴮ = 0 in the book",
        ),
    )
}  # fmt: skip

# By family, for a reader who does not know the papers.
_IN_WORDS = {
    RECOMMENDED: "MortGUI's own. It tells passing shocks from a trend that may itself change, and smooths across ages.",
    "M1": "One index of time moves every age, each at its own pace, and goes on at its average rate.",
    "M2": "Lee-Carter, with an effect of the year of birth that varies by age.",
    "M3": "Separate effects of age, of calendar year and of year of birth.",
    "M4": "A smooth surface over ages and years, continued along its latest slope.",
    "M5": "A straight line in age, whose level and slope move with time.",
    "M6": "A straight line in age that moves with time, and an effect of the year of birth.",
    "M7": "A curve in age that moves with time, and an effect of the year of birth.",
    "M8": "A straight line in age that moves with time, and an effect of the year of birth that fades with age.",
    "M9": "An age pattern, indices of time for all ages and for the young, and an effect of the year of birth.",
    "M10": "Plat's model, with a curved term for the young.",
    "APCI": "A level and a trend at each age, with effects of calendar year and of year of birth.",
    "custom": "The terms chosen in this study.",
    "LL": "The trend of a group of populations, and this one's departure from it.",
    "M7-M5": "A reference population's M7, and the book's difference from it in level and slope.",
    "CAE": "A reference population's trend and age pattern, and the book's difference from them.",
}

_LABELS = {model.id: model.title for model in MODELS.values()}
_ALIASES = {"M2": "M2B", "M3": "M3B", "M8": "M8B"}
MODEL_CHOICE = Choice(_LABELS, _ALIASES)


def names_of(models: Iterable[str], flagged: Collection[str] = ()) -> tuple[Name, ...]:
    """For a report's key. A fit goes by its family's code, so that is named too, and flagged if all its
    variants are."""
    chosen = [MODELS[MODEL_CHOICE.parse(model)] for model in models]
    sound = [model for model in chosen if model.id not in flagged and model.family not in flagged]
    families = (
        Name(family, f"{family} {MODELS[_ALIASES[family]].name}", flagged=all(m.family != family for m in sound))
        for model in chosen
        if (family := model.family) in _ALIASES
    )
    return (
        *(Name(m.id, m.title, f"{_IN_WORDS[m.family]}\n{m.formula}", m not in sound) for m in chosen),
        *dict.fromkeys(families),
    )


@dataclass(frozen=True)
class ModelsOptions(Options):
    GROUP = "models"
    TITLE = "Models"

    chosen: tuple[str, ...] = option(
        ("M1", "M2B", "M3B", "M5", "M6", "M7"), Several(_LABELS, _ALIASES), "Models", "The models to compare."
    )
    likelihood: str = option(
        "poisson", Choice({"poisson": "Poisson", "binomial": "Binomial"}), "Likelihood",
        "The law of the deaths: Poisson on central exposure, or binomial on initial exposure (E + D/2).",
    )  # fmt: skip
    min_cohort_cells: int = option(
        5, Whole(1, 100), "Fewest cells in a cohort",
        "Cohorts seen in fewer cells are dropped, for every model alike so that they can be ranked.",
        advanced=True,
    )  # fmt: skip
