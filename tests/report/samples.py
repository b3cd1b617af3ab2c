"""A report that uses every kind of item, with text that must stay text."""

import numpy as np

from mortgui.report import (
    MUTED,
    Assumption,
    Axis,
    Bars,
    Chart,
    Column,
    Fan,
    HeatMap,
    Line,
    Note,
    Points,
    Remedy,
    Report,
    Rule,
    Section,
    Table,
)

FORMULA = "=1+1"
MARKUP = "<b>bold</b> & co"
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00")
LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)
REMEDY = Remedy(f"Try {MARKUP}", (("models.chosen", "M1"),))


def fan(label="M1", start=0.02, trend=0.02, colour=COLOURS[0]):
    ahead = np.arange(1, 41)
    spread = np.array([-1.64, -0.67, 0, 0.67, 1.64])[:, None] * 0.025 * np.sqrt(ahead)
    return Fan(label, 2020 + ahead, start * np.exp(spread - trend * ahead), LEVELS, colour)


def fan_chart(models=1, starts=(0.02,)):
    years = np.arange(1980, 2021)
    layers = [Points("Observed", years, start * np.exp(0.02 * (2020 - years))) for start in starts]
    layers += [fan(f"M{n + 1}", start, 0.012 + 0.003 * n, COLOURS[n]) for n in range(models) for start in starts]
    return Chart("Fans", Axis("Year", "0"), Axis("q", "0.00%", log=len(starts) > 1), layers, "Bands hold 50% and 90%.")


def heat_chart(diverging=True):
    z = np.random.default_rng(1).normal(size=(30, 50))
    z[:3, -3:] = np.nan
    layer = HeatMap("Residual", np.arange(1971, 2021), np.arange(60, 90), z, "0.0", diverging)
    return Chart("Heat", Axis("Year", "0"), Axis("Age", "0"), [layer])


def line_chart(count=15):
    x = np.arange(60, 90)
    lines = [
        Line(f"Model {n} with a long name", x, np.where(x == 70, np.nan, n + np.sin(x / 4)), COLOURS[n % 6], dash)
        for n, dash in zip(range(count), ("solid", "dash", "dot") * 5, strict=False)
    ]
    return Chart(MARKUP, Axis(FORMULA, "0"), Axis("κ₂(t) (x−x̄), t̄, Bᵢ"), [*lines, Rule(MARKUP, "x", 75)], MARKUP)


def bar_chart():
    layers = [Bars(FORMULA, [0, 1, 2], [1.5, -0.5, 2.5], COLOURS[0]), Bars("Other", [0, 1, 2], [1, 2, np.nan])]
    x = Axis("Model", categories=(FORMULA, MARKUP, "M7"))
    return Chart("Bars", x, Axis("Value", "0.00"), [*layers, Rule("Limit", "y", 2.2)])


def scatter_chart(count=10_000):
    random = np.random.default_rng(2)
    layers = [Points("", random.uniform(60, 90, count), random.normal(size=count), MUTED), Rule("", "y", 0)]
    return Chart("Scatter", Axis("Age", "0"), Axis("Residual", "0.0"), layers, wide=True)


def fit_table():
    columns = [Column(FORMULA), Column("BIC", "#,##0.0", MARKUP), Column("p", "0.00%"), Column("Size", "General")]
    rows = [[FORMULA, -10453.123456789012, 0.0123, 1e-7], [MARKUP, 2.5, None, 12], ["007", 10.0, 0.5, 1234567.891]]
    return Table("fit", f"Fit {MARKUP}", columns, rows, "Marked values fail at 5%.", flagged={(0, 2)})


def long_table(rows=120, columns=24, detail=False):
    heads = [Column("Age", "0"), *(Column(f"Year {2000 + n}", "0.00000") for n in range(columns))]
    body = [[age, *(age + n / 100 for n in range(columns))] for age in range(rows)]
    return Table("bulk" if detail else "long", "Bulk rates" if detail else "Long rates", heads, body, detail=detail)


def sample_report(id="sample", title="Sample results", seed="1"):
    charts = [fan_chart(), fan_chart(6, (0.01, 0.03, 0.09)), heat_chart(), line_chart(), bar_chart(), scatter_chart()]
    return Report(
        summary=f"The best model is {FORMULA}, ahead of {MARKUP}.",
        sections=(
            Section(f"Tables {MARKUP}", (fit_table(), Note("A note beside the table."), long_table(detail=True))),
            Section(FORMULA, (*charts, Note("M2 failed.", "error"))),
        ),
        notes=(Note(f"{MARKUP} did not converge.", "warning", REMEDY), Note("These are simulated data.")),
        id=id,
        title=title,
        subject=f"{MARKUP}, male, ages 60-89",
        assumptions=(
            Assumption("Data", "Source", FORMULA),
            Assumption("Data", "SHA-256 of the data", "0123456789abcdef" * 4),
            Assumption("Projection", "Seed", seed),
            Assumption("Software", "MortGUI version", "1.0.0"),
        ),
        method="Each model has log m = α(x) + κ₂(t) (x−x̄) + β(x) (t−t̄).\n\nA second paragraph.",
        references=("A reference with <i>no</i> markup.",),
    )


def awkward_report():
    """Empty, constant, blank, enormous and unprintable things."""
    x, y, log = Axis("x"), Axis(""), Axis("y", log=True)
    blank, text = np.full(3, np.nan), "bell\x07 nul\x00 half\ud800 😀 <r>a</r>"
    names = tuple(f"Category number {n}" for n in range(40))
    charts = [
        Chart("No layers", x, y, []),
        Chart("Empty", x, log, [Line("a", [], []), Fan("b", [], np.empty((3, 0)), (0.1, 0.5, 0.9)), Bars("c", [], [])]),
        Chart("Blank", x, y, [Line("a", [1, 2, 3], blank), Points("b", blank, [1, 2, 3]), Rule("r", "y", np.nan)]),
        Chart("One point", x, log, [Line(text, [5], [5]), Fan("f", [5], [[1], [9]], (0.1, 0.9))]),
        Chart("Zero", x, y, [Bars("", [1, 2], [0, 0])]),
        Chart("Negative on a log axis", x, log, [Line("a", [1, 2, 3], [-1, 0, 4]), fan(start=0.0)]),
        Chart("Extremes", x, y, [Line("a", [1e-300, 2e-300], [-1e300, 1e300])]),
        Chart("Decades", Axis("x", log=True), log, [Line("a", [1e-9, 1e9], [1e-200, 1e200])]),
        Chart("Many categories", Axis("", categories=names), y, [Bars("a", range(40), range(40))]),
        Chart("Rows of names", x, Axis("", categories=names), [Points("a", range(40), range(40), symbol="cross")]),
        Chart("Blank map", x, y, [HeatMap("z", [1, 2, 3], [1], [blank])]),
        Chart("Empty map", x, y, [HeatMap("z", [], [], np.empty((0, 0)))]),
        Chart("Sheet1!A1 " + "long " * 60, x, y, [Line(f"Line {n}", [0, 1], [n, 0]) for n in range(260)]),
    ]
    tables = [
        Table("none", "No rows", [Column("a")], []),
        Table("bare", "No columns", [], []),
        Table("prose", text, [Column(text), Column("b", "0")], [["word " * 900, 10**18], ["<r>a</r>", None]]),
    ]
    return Report(text, [Section(text, [*charts, *tables, Note("long " * 1500)]), Section("Empty", [])], title=text)
