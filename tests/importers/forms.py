"""One small data set, and the many ways in which people write it down."""

import csv
import datetime
import io
import random
from dataclasses import dataclass

import numpy as np
import openpyxl

AGES, YEARS, SEXES = range(60, 72), range(2001, 2007), ("male", "female")

WORDS = [
    dict(zip(("age", "year", "sex", "deaths", "exposure", "male", "female", "unit", "over"), words, strict=True))
    for words in (
        ("Age", "Year", "Sex", "Deaths", "Exposure", "Male", "Female", "years", "and over"),
        ("Âge", "Année", "Sexe", "Décès", "Exposition", "Hommes", "Femmes", "ans", "ans et plus"),
        ("Alter", "Jahr", "Geschlecht", "Sterbefälle", "Bevölkerung", "männlich", "weiblich", "Jahre", "und älter"),
        ("Edad", "Año", "Sexo", "Defunciones", "Población", "Hombres", "Mujeres", "años", "y más años"),
        ("Leeftijd", "Jaar", "Geslacht", "Overledenen", "Bevolking", "Mannen", "Vrouwen", "jaar", "jaar of ouder"),
        ("Età", "Anno", "Sesso", "Decessi", "Popolazione", "Maschi", "Femmine", "anni", "anni e più"),
        ("Idade", "Ano", "Sexo", "Óbitos", "População", "Homens", "Mulheres", "anos", "e mais anos"),
        ("Ålder", "År", "Kön", "Döda", "Medelfolkmängd", "Män", "Kvinnor", "år", "år och äldre"),
        ("Alder", "År", "Køn", "Døde", "Middelfolketal", "Mænd", "Kvinder", "år", "år og derover"),
        ("Ikä", "Vuosi", "Sukupuoli", "Kuolleet", "Keskiväkiluku", "Miehet", "Naiset", "vuotta", "ja yli"),
        ("Aldur", "Ár", "Kyn", "Dánir", "Meðalmannfjöldi", "Karlar", "Konur", "ára", "ára og eldri"),
    )
]


def counts(seed=0):
    """{(measure, sex): ages x years}, with one cell missing."""
    rng = np.random.default_rng(seed)
    tables = {}
    for sex, level in zip(SEXES, (0.012, 0.008), strict=True):
        exposure = rng.uniform(20_000, 200_000, (len(AGES), len(YEARS))).round(2)
        rates = level * np.exp(0.1 * np.arange(len(AGES)))[:, None]
        tables["deaths", sex], tables["exposure", sex] = rng.poisson(exposure * rates).astype(float), exposure
    tables["deaths", "male"][4, 2] = np.nan
    return tables


def long_rows(sex="male"):
    """A clean table of one sex: Year, Age, Deaths, Exposure."""
    tables = counts(1)
    cells = [(i, j) for j in range(len(YEARS)) for i in range(len(AGES))]
    rows = [[YEARS[j], AGES[i], tables["deaths", sex][i, j], tables["exposure", sex][i, j]] for i, j in cells]
    return [["Year", "Age", "Deaths", "Exposure"], *([("" if v != v else v) for v in row] for row in rows)]


def matrix_rows(measure, sex="male"):
    values = counts(1)[measure, sex].tolist()
    rows = ([age, *("" if v != v else v for v in row)] for age, row in zip(AGES, values, strict=True))
    return [["Age", *YEARS], *rows]


def write_text(path, rows, delimiter=",", encoding="utf-8", line_end="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=line_end).writerows(rows)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.getvalue().encode(encoding))
    return path


def write_book(path, sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(path)
    return path


@dataclass
class Writer:
    """Writes `counts()` in a form drawn at random. Sex and measure each go to rows, columns, blocks or sheets."""

    rng: random.Random

    def __post_init__(self):
        pick = self.rng.choice
        self.words = pick(WORDS)
        self.case = pick([str, str.upper, str.lower])
        self.workbook = pick([True, False, False])
        self.delimiter = pick([",", ";", "\t", " "])
        self.spaced = not self.workbook and self.delimiter == " "
        self.place = {name: pick(["rows", "columns", "blocks", "sheets"]) for name in ("measure", "sex")}
        self.place |= pick([{}, {"year": "columns"}, {"age": "columns"}])
        self.decimal = pick(".,")
        self.thousands = pick(["", "", "'" if self.spaced else " ", "\u00a0", "." if self.decimal == "," else ","])
        self.as_text = not self.workbook or pick([True, False])
        self.missing = pick([".", "NA", ":", "..", "n/a", *([] if self.spaced else [""])])
        self.year_form = pick([int, str, lambda year: datetime.date(year, 7, 1), lambda year: f"01.07.{year}"])
        self.age_form = pick([int, str, lambda age: f"{age} {self.words['unit']}"])
        self.open_form = pick([None, "{}+", "{} " + self.words["over"]])
        self.years = list(YEARS)[:: pick([1, -1])]
        self.merged, self.titled, self.totals, self.padded = (
            self.rng.random() < 0.4 and not (self.spaced and blanks) for blanks in (True, False, False, True)
        )
        self.margin = [""] * (0 if self.spaced else pick([0, 0, 2]))

    def label(self, name, value):
        if name == "year":
            return self.year_form(value)
        if name == "age":
            return self.open_form.format(value) if self.open_form and value == AGES[-1] else self.age_form(value)
        return self.word(value)

    def word(self, key):
        text = self.case(self.words.get(key, key))
        return f" {text} " if self.padded else text

    def number(self, value):
        if np.isnan(value):
            return self.missing
        if not self.as_text:
            return value
        text = f"{value:,.2f}".removesuffix(".00")
        return text.translate({ord(","): self.thousands, ord("."): self.decimal})

    def keys(self, place):
        """Every combination of the dimensions that are put in this place."""
        values = {"measure": ("deaths", "exposure"), "sex": SEXES, "year": self.years, "age": AGES}
        keys = [{}]
        for name, each in values.items():
            if self.place.get(name, "rows") == place:
                keys = [key | {name: value} for key in keys for value in each]
        return keys

    def table(self, tables, fixed):
        rows, columns = self.keys("rows"), self.keys("columns")
        lines = []
        for name in columns[0] or [None]:
            cells = [self.label(name, column[name]) if name else self.word("value") for column in columns]
            is_last = name is None or name == list(columns[0])[-1]
            if self.merged and not is_last:
                cells = ["" if index and cell == cells[index - 1] else cell for index, cell in enumerate(cells)]
            lines.append([self.word(stub) if is_last else "" for stub in rows[0]] + cells)
        if self.spaced and len(lines) > 1:  # blank cells cannot be written, so the headings go on one line
            lines = [[" ".join(map(str, parts)).strip() for parts in zip(*lines, strict=True)]]
        for index, row in enumerate(rows):
            stub = [
                "" if self.merged and index and name != list(row)[-1] and rows[index - 1][name] == value
                else self.label(name, value)
                for name, value in row.items()
            ]  # fmt: skip
            keys = [fixed | row | column for column in columns]
            values = (tables[k["measure"], k["sex"]][AGES.index(k["age"]), YEARS.index(k["year"])] for k in keys)
            lines.append(stub + [self.number(value) for value in values])
        if self.totals:
            lines.append(["Total"] * len(rows[0]) + [self.number(7_654_321.0)] * len(columns))
        return [self.margin + line for line in lines]

    def write(self, tables, folder):
        sheets = {}
        for sheet in self.keys("sheets"):
            lines = [["Mortality experience"], ["Source: registry, 2024"], []] if self.titled else []
            for block in self.keys("blocks"):
                lines += [[" ".join(self.word(value) for value in block.values())]] if block else []
                lines += [*self.table(tables, sheet | block), []]
            lines += [["Note: figures are provisional."]] if self.titled else []
            sheets[" ".join(self.words[value] for value in sheet.values()) or "data"] = lines
        if self.workbook:
            return [write_book(folder / "book.xlsx", sheets)]
        encoding = self.rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
        line_end = self.rng.choice(["\n", "\r\n", "\r"])
        paths = [
            write_text(folder / f"{name}.csv", lines, self.delimiter, encoding, line_end)
            for name, lines in sheets.items()
        ]
        self.rng.shuffle(paths)
        return paths


# A heading; what its figures are multiplied by, or its ages moved by; whether it must be understood.
QUALIFIED = {
    "deaths": [
        ("Dths", 1, True), ("No. of deaths", 1, True), ("Deaths (lives)", 1, True), ("Décès (nombre)", 1, True),
        ("Actual deaths", 1, True), ("Deaths (cancer)", 0.3, False), ("Deaths adj", 1.1, False),
        ("Deaths (amts)", 900, False), ("Deaths £", 900, False),
    ],
    "exposure": [
        ("ETR", 1, True), ("Pop.", 1, True), ("Exposure (lives)", 1, True), ("Exposure (k)", 1e-3, True),
        ("Population (000s)", 1e-3, True), ("Popolazione (migliaia)", 1e-3, True), ("Exposure (mths)", 12, True),
        ("Exposure in days", 365.25, True), ("Exposure (wgt)", 2, False), ("Exposure (hy)", 2, False),
        ("Exposure (amounts)", 1000, False),
    ],
    "age": [
        ("Age last", 0, True), ("Age (yrs)", 0, True), ("Âge révolu", 0, True), ("Age next birthday", 1, True),
        ("Age (nxt bday)", 1, True), ("Age at issue", -5, False), ("Age nearest", 0, False),
    ],
}  # fmt: skip


class QualifiedWriter(Writer):
    """With a qualifier or an abbreviation in some of its headings."""

    def __post_init__(self):
        super().__post_init__()
        self.chosen = {name: self.rng.choice(forms) for name, forms in QUALIFIED.items() if self.rng.random() < 0.6}
        if self.place.get("age") == "columns":  # then no cell heads the ages
            self.chosen.pop("age", None)
        self.words = self.words | {name: heading for name, (heading, _, _) in self.chosen.items()}
        self.is_understood = all(understood for _, _, understood in self.chosen.values())

    def change(self, name, default):
        return self.chosen[name][1] if name in self.chosen else default

    def as_written(self, tables):
        return {(measure, sex): values * self.change(measure, 1) for (measure, sex), values in tables.items()}

    def label(self, name, value):
        text = super().label(name, value)
        return str(text).replace(str(value), str(value + self.change("age", 0))) if name == "age" else text

    def number(self, value):
        return f"{value:.6f}".replace(".", self.decimal) if self.as_text and value == value else super().number(value)
