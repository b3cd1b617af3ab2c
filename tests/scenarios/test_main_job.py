"""From HMD files to both reports, with the numbers in them checked against R's."""

import csv
import re

import pytest
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

MODELS = {"M3B": "M3", "M6": "M6", "M7": "M7"}  # all drop the same cohorts, as the reference fits do


def references(shared, name, likelihood):
    with (shared / "reference" / name).open() as file:
        rows = [row for row in csv.DictReader(file) if row["population"] == "GBRTENW"]
    wanted = ("male", "60", "89", "1961", "2004", likelihood)
    keys = ("series", "age_from", "age_to", "year_from", "year_to", "likelihood")
    return {row["model"]: row for row in rows if tuple(row[key] for key in keys) == wanted}


def table_under(workbook, sheet, heading):
    """{model: {column: cell}} from the table that has this column heading."""
    rows = CalamineWorkbook.from_path(workbook).get_sheet_by_name(sheet).to_python()
    top = next(place for place, row in enumerate(rows) if heading in row)
    titles = rows[top]
    return {row[0]: dict(zip(titles, row, strict=True)) for row in rows[top + 1 : top + 1 + len(MODELS)]}


def test_from_hmd_files_to_a_workbook_and_a_pdf(user, shared, tmp_path):
    user.choose("open data", *sorted((shared / "data" / "hmd" / "GBRTENW").iterdir()))
    assert user.window.data.heading.text().startswith("England and Wales")
    assert user.look_at("data").view.report.charts
    user.span("selection.years", 1961, 2004)
    user.tick_models(*MODELS)
    user.keep_views("fit", "fans", "annuity")
    user.look_at("annuity")
    user.type("annuity.term", "25")
    user.type("annuity.date", "2004-12-31")
    user.pick("annuity.frequency", "Yearly")
    user.pick("annuity.timing", "In arrears")
    user.choose("run")
    user.choose("excel", tmp_path / "poisson.xlsx")
    user.choose("pdf", tmp_path / "poisson.pdf")

    fits = table_under(tmp_path / "poisson.xlsx", "Model fit", "Log-likelihood")
    text = "\n".join(page.extract_text() for page in PdfReader(tmp_path / "poisson.pdf").pages)
    printed = [float(each.replace(",", "")) for each in re.findall(r"\d[\d,]*\.\d+", text)]
    for name in MODELS.values():
        expected = references(shared, "fits.csv", "poisson")[name]
        assert fits[name]["Log-likelihood"] == pytest.approx(float(expected["loglik"]), abs=0.01)
        assert fits[name]["Deviance"] == pytest.approx(float(expected["deviance"]), abs=0.01)
        assert (fits[name]["Parameters"], fits[name]["Cells"]) == (
            int(expected["n_params"]),
            int(expected["n_cells"]),
        )
        assert pytest.approx(-float(expected["loglik"]), abs=0.015) in printed

    # StMoMo's projections are of binomial fits. Exporting now must rerun, rather than mix the two.
    user.pick("models.likelihood", "Binomial")
    user.choose("excel", tmp_path / "binomial.xlsx")
    user.choose("pdf", tmp_path / "binomial.pdf")
    annuities = table_under(tmp_path / "binomial.xlsx", "Annuity", "Error of mean")
    text = "\n".join(page.extract_text() for page in PdfReader(tmp_path / "binomial.pdf").pages)
    assert "Binomial" in text
    for model in ("M6", "M7"):
        expected = references(shared, "projections.csv", "binomial")[model]
        assert annuities[model]["Mean"] == pytest.approx(float(expected["a65_25_mean"]), abs=0.015)
        assert annuities[model]["S.d."] == pytest.approx(float(expected["a65_25_sd"]), rel=0.05)
        assert re.search(rf"{model}\D+{annuities[model]['Mean']:.3f}\s+{annuities[model]['S.d.']:.3f}", text)
    assert not user.dialogs.seen
