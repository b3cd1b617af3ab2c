"""A report as readers see it: with each code spelled out, in the same way in every view and export."""

import re
from collections.abc import Sequence
from dataclasses import replace

from mortgui.report.chart import Axis, Chart, HeatMap
from mortgui.report.document import Document, Item, Name, Note, Report, Section
from mortgui.report.table import Table

CODED_COLUMN = "Model"


class Speller:
    def __init__(self, names: Sequence[Name]) -> None:
        self.full = {name.code: name.full for name in names}
        # In a table or a legend, where a flagged model stands among the others.
        self.marked = {name.code: name.full + " (flagged)" * name.flagged for name in names}
        # A code that is also an ordinary word is left alone, unless it stands by itself between punctuation.
        words = "|".join(re.escape(name.code) for name in names if name.code == name.code.lower()) or "(?!)"
        self._word = re.compile(rf"(?:^|(?<=\()|(?<=, ))({words})(?=$|[,:)])")
        coded = [name for name in names if name.code != name.code.lower()]
        spellings = sorted({text for name in coded for text in (name.code, name.full)}, key=len, reverse=True)
        self._mention = re.compile(rf"(?<![\w-])({'|'.join(map(re.escape, spellings)) or '(?!)'})(?![\w-])")

    def text(self, text: str) -> str:
        """The first mention of each code gains its name."""
        seen: set[str] = set()

        def spelled(mention: re.Match[str]) -> str:
            full = self.full.get(mention[0], mention[0])
            again = full in seen
            seen.add(full)
            return mention[0] if again else full

        first, colon, rest = text.partition(": ")
        if first in self.full:
            return self.full[first] + colon + rest
        return self._word.sub(spelled, self._mention.sub(spelled, text))

    def label(self, text: str) -> str:
        """For a title or a legend, which marks a flagged model that it begins with."""
        first, colon, rest = text.partition(": ")
        return self.marked[first] + colon + rest if first in self.marked else self.text(text)

    def code_in(self, text: str) -> str:
        """The first code mentioned, if any."""
        codes = {shown: code for names in (self.full, self.marked) for code, shown in names.items()}
        first = text.partition(": ")[0]
        mention = first if first in self.full or first in codes else next(iter(self._mention.findall(text)), "")
        return codes.get(mention, mention)

    def axis(self, axis: Axis) -> Axis:
        return replace(axis, categories=tuple(self.full.get(each, each) for each in axis.categories))

    def chart(self, chart: Chart) -> Chart:
        layers = [
            each if isinstance(each, HeatMap) or self.label(each.label) == each.label
            else replace(each, label=self.label(each.label))
            for each in chart.layers
        ]  # fmt: skip
        x, y, shaded = self.axis(chart.x), self.axis(chart.y), self.label(chart.shaded)
        return replace(chart, title=self.label(chart.title), x=x, y=y, layers=layers, shaded=shaded)

    def table(self, table: Table, cells: bool) -> Table:
        title, titles = self.label(table.title), [column.title for column in table.columns]
        if cells and not table.detail and not self.marked.keys().isdisjoint(titles):
            columns = [replace(each, title=self.marked.get(each.title, each.title)) for each in table.columns]
            table = replace(table, columns=columns)
        if not cells or table.detail or CODED_COLUMN not in titles:
            return table if title == table.title else replace(table, title=title)
        at = titles.index(CODED_COLUMN)
        rows = [(*row[:at], self.marked.get(row[at], row[at]), *row[at + 1 :]) for row in table.rows]
        return replace(table, title=title, rows=rows)

    def note(self, note: Note) -> Note:
        """Others may quote the user's own words, which must stay as they are."""
        is_of_a_model = note.subject in self.full or note.text.partition(": ")[0] in self.full
        return replace(note, text=self.text(note.text)) if is_of_a_model else note

    def item(self, item: Item, cells: bool) -> Item:
        if isinstance(item, Note):
            return self.note(item)
        return self.table(item, cells) if isinstance(item, Table) else self.chart(item)


def spelled_out_document(document: Document, cells: bool = True) -> Document:
    return replace(document, reports=[spelled_out(report, cells) for report in document.reports])


def spelled_out(report: Report, cells: bool = True) -> Report:
    """Without `cells`, tables keep their codes, for a spreadsheet's formulas to look up."""
    if not report.names:
        return report
    speller = Speller(report.names)
    sections = [
        Section(speller.text(section.title), [speller.item(item, cells) for item in section.items])
        for section in report.sections
    ]
    figures = [replace(figure, detail=speller.text(figure.detail)) for figure in report.figures]
    notes = [speller.note(note) for note in report.notes]
    return replace(report, summary=speller.text(report.summary), sections=sections, notes=notes, figures=figures)
