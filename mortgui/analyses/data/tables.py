"""The extent of the data, and the deaths and exposures themselves."""

from mortgui.engine import quality
from mortgui.engine.quality import Observed
from mortgui.report import Column, Table
from mortgui.study.study import Study
from mortgui.wording import runs


def extent(study: Study, chosen: Observed) -> Table:
    data = study.data
    whole = Observed.of(data)
    rows = [
        (
            name, runs(part.ages) + "+" * bool(part.ages[-1] == data.open_age), runs(part.years), part.deaths.size,
            (~part.usable).sum(), (part.usable & (part.deaths == 0)).sum(), *(each.sum() for each in part.counts()),
        )
        for name, part in (("In the data", whole), ("Selected", chosen))
    ]  # fmt: skip
    counts = ("Cells", "Missing", "No deaths", "Deaths", "Exposure")
    columns = [*map(Column, ("Extent", "Ages", "Years")), *(Column(title, "#,##0") for title in counts)]
    caption = f"Source: {data.source or 'not stated'}. Missing cells include those with no exposure."
    return Table("extent", f"Extent of the data: {data.label}", columns, rows, caption)


def by_year(data: Observed) -> Table:
    deaths, exposure = (counts.sum(axis=0) for counts in data.counts())
    index = quality.ratio(*quality.mortality_index(data))
    columns = [
        Column("Year", "0"),
        Column("Deaths", "#,##0"),
        Column("Exposure", "#,##0"),
        Column("Crude rate", "0.00000"),
        Column("Mortality index", "0.0%", "Deaths over those expected at each age's average rate in these years."),
    ]
    rows = zip(data.years, deaths, exposure, quality.ratio(deaths, exposure), index, strict=True)
    return Table("by-year", "Deaths and exposure by year", columns, list(rows), detail=True)


def counts(data: Observed) -> list[Table]:
    columns = [Column("Age", "0"), *(Column(str(year), "#,##0.00") for year in data.years)]
    return [
        Table(
            key, title, columns, [(age, *row) for age, row in zip(data.ages, values.tolist(), strict=True)], detail=True
        )
        for key, title, values in (
            ("deaths", "Deaths by age and year", data.deaths),
            ("exposure", "Central exposure by age and year", data.exposure),
        )
    ]
