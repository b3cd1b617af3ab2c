"""Worksheets that are filled from the top down, in the house style, with text that stays text."""

import math
import re
import textwrap
from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any

from mortgui.export.formulas import Places, in_a1_notation
from mortgui.report import Cell, Document, KeyFigure, Note, Table
from mortgui.report.formats import FLAG, GENERAL, TEXT, format_value
from mortgui.report.naming import CODED_COLUMN, Speller
from mortgui.report.palette import LEVEL_NAMES, LIGHT

Style = dict[str, Any]

ROW_PIXELS = 20
PAGE_PIXELS = 1000
MOST_COLUMNS = 16_384
MOST_ROWS = 1_048_576

BODY: Style = {"font_name": "Arial", "font_size": 10, "font_color": LIGHT.ink, "valign": "vcenter"}
TITLE: Style = {"font_size": 18, "bold": True, "font_color": LIGHT.heading}
HEADING: Style = {"font_size": 13, "bold": True, "font_color": LIGHT.heading, "bottom": 1, "bottom_color": LIGHT.accent}
STRONG: Style = {"bold": True, "font_color": LIGHT.heading}
SMALL: Style = {"font_size": 8, "font_color": LIGHT.muted}
LINK: Style = {"font_color": LIGHT.accent, "underline": 1}
HEADER: Style = {"bold": True, "font_color": LIGHT.surface, "bg_color": LIGHT.heading, "text_wrap": True}
RULED: Style = {"bottom": 1, "bottom_color": LIGHT.grid}
_FLAGGED: Style = {"bold": True, "font_color": LIGHT.error, "bg_color": LIGHT.tint("error")}

_CHARACTER_PIXELS = 6.6  # a generous mean for 10-point Arial
_ILLEGAL = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_NAME = 31
_FILLER = re.compile(r" (?:the|a|an|of|for|and|in|each|at|on|with|to|by)(?= |$)")
_PAPERS = {"A4": (9, 8.27, 11.69), "Letter": (1, 8.5, 11.0)}  # Excel's code, and inches


def cleaned(text: str) -> str:
    """Without the characters that XML cannot hold."""
    text = _ILLEGAL.sub(" ", text.replace("\r\n", "\n"))
    # XlsxWriter would take this shape of text for its own markup.
    return text + " " if text.startswith("<r>") and text.endswith("</r>") else text


def text_pixels(text: str) -> int:
    return math.ceil(len(text) * 7.3) + 18


def column_pixels(table: Table, widest: int = 340, names: Mapping[str, str] | None = None) -> list[int]:
    """Wide enough for every number; headings and long text wrap."""
    widths = []
    for index, column in enumerate(table.columns):
        cells = [row[index] for row in table.rows]
        numbers = [cell for cell in cells if isinstance(cell, int | float)]
        shown = [format_value(pick(numbers), column.format) for pick in (min, max) if numbers]
        shown += ["0" * 11] if column.format in (GENERAL, TEXT) and any(n != round(n) for n in numbers) else []
        flag = FLAG * any(flagged == index for _, flagged in table.flagged)
        spelled = names if names and column.title == CODED_COLUMN else {}
        words = [*(spelled.get(cell, cell) for cell in cells if isinstance(cell, str)), *column.title.split()]
        wrapping = max(*map(text_pixels, words), text_pixels(column.title) // 2 + 14, 60)
        # A model's name is a number format, which cannot wrap.
        widths.append(max([wrapping if spelled else min(wrapping, widest), *(text_pixels(flag + t) for t in shown)]))
    return widths


class Book:
    def __init__(self, workbook: Any, document: Document) -> None:
        self.workbook, self.document = workbook, document
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}
        names = [name for report in document.reports for name in report.names]
        self.speller = Speller(sorted(names, key=lambda name: name.flagged))  # the last of a code holds
        self._taken = {"history"}  # reserved by Excel

    def format(self, *styles: Style) -> Any:
        merged = BODY | {key: value for style in styles for key, value in style.items()}
        key = tuple(sorted(merged.items()))
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format(merged)
        return self._formats[key]

    def reserve_for(self, title: str, within: str, owner: str) -> str:
        """A sheet name for a table, which begins with the model that its title or its section's names.

        Failing that, a title that is already taken is told apart by its `owner`, the analysis.
        """
        code = self.speller.code_in(title) or self.speller.code_in(within)
        spellings = (self.speller.marked[code], self.speller.full[code], code) if code else ()
        rest = re.sub(rf"(?<!\w)({'|'.join(map(re.escape, spellings))})(?!\w)[:,]?", "", title) if code else title
        wanted = _shortened(f"{code[:1].upper()}{code[1:]} {rest}")
        if self._named(wanted, "").casefold() in self._taken:
            wanted = _shortened(f"{code} {owner} {rest[:1].lower()}{rest[1:]}")
        return self.reserve(wanted)

    def reserve(self, wanted: str, ending: str = "") -> str:
        """A sheet name that is legal, at most 31 characters long, and not yet taken."""
        numbers = (f" {number}" if number > 1 else "" for number in count(1))
        name = next(each for n in numbers if (each := self._named(wanted, ending + n)).casefold() not in self._taken)
        self._taken.add(name.casefold())
        return name

    @staticmethod
    def _named(wanted: str, tail: str) -> str:
        stem = " ".join(re.sub(r"""[\[\]:*?/\\'"!\U00010000-\U0010ffff]""", " ", cleaned(wanted)).split())
        stem, room = stem.lstrip("=+-@ ") or "Sheet", _LONGEST_NAME - len(tail)
        whole_words = stem[: room + 1].rpartition(" ")[0]
        short = stem if len(stem) <= room else whole_words if len(whole_words) >= room // 2 else stem[:room]
        return (short if short == stem else short.removesuffix(" and")).rstrip(" ,(-") + tail


class Sheet:
    """`widths` are in pixels. Paragraphs span the columns that make up one printed page."""

    def __init__(self, book: Book, name: str, widths: Sequence[int], scrolls: bool = False) -> None:
        self.book, self.name, self.row = book, name, 0
        self.cells = book.workbook.add_worksheet(name)
        self.widths = list(widths)
        while sum(self.widths) < PAGE_PIXELS:
            self.widths.append(max(min(PAGE_PIXELS - sum(self.widths), 80), 20))
        for index, width in enumerate(self.widths):
            self.cells.set_column_pixels(index, index, width)
        self._span = self._spanned = 0
        while self._spanned < PAGE_PIXELS - 15:
            self._spanned += self.widths[self._span]
            self._span += 1
        self.cells.hide_gridlines(2)
        self.cells.set_default_row(0.75 * ROW_PIXELS + 0.01)  # in points; exactly 15 would leave it to Excel
        self.cells.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        self._breaks: list[int] = []
        self._filled = 0.0
        self._page_height = self._set_up_printing(scrolls)

    def put(self, row: int, column: int, value: Cell, format: Any) -> None:
        if isinstance(value, str):
            self.cells.write_string(row, column, cleaned(value), format)
        elif value is None or math.isnan(value):
            self.cells.write_blank(row, column, None, format)
        else:
            self.cells.write_number(row, column, value, format)

    def link(self, column: int, text: str, sheet: str, cell: str = "A1", *styles: Style) -> None:
        format = self.book.format(LINK, *styles)
        self.cells.write_url(self.row, column, f"internal:'{sheet}'!{cell}", format, "link")
        self.put(self.row, column, text, format)

    def link_line(self, text: str, sheet: str, cell: str = "A1", *styles: Style) -> None:
        self.link(0, text, sheet, cell, *styles)
        self.advance(ROW_PIXELS)

    def paragraph(self, text: str, *styles: Style) -> None:
        format = self.book.format({"text_wrap": True}, *styles)
        for part in filter(str.strip, text.splitlines()):
            if self._span > 1:
                self.cells.merge_range(self.row, 0, self.row, self._span - 1, "", format)
            self.put(self.row, 0, part, format)
            self.advance(height_of(part, self._spanned, format.font_size))

    def heading(self, text: str, followed_by: float = 120) -> None:
        self.gap()
        self.keep_together(40 + followed_by)
        self.paragraph(text, HEADING)
        self.gap(6)

    def note(self, note: Note, about: str = "") -> None:
        style = {
            "align": "left",
            "bg_color": LIGHT.tint(note.level),
            "left": 5,
            "left_color": getattr(LIGHT, note.level),
            "indent": 1,
        }
        self.paragraph(f"{LEVEL_NAMES[note.level]}{about and f' ({about})'}: {note.text}", style)
        self.gap(4)

    def table(self, table: Table, places: Places | None = None) -> None:
        """The headings and the rows. With the `places` of the report's earlier tables, its formulas are live."""
        sides = [{"align": "left" if table.is_text(n) else "right", "indent": 1} for n in range(len(table.columns))]
        for index, column in enumerate(table.columns):
            self.put(self.row, index, column.title, self.book.format(HEADER, sides[index], {"valign": "bottom"}))
        self.advance(self.height_of_row([column.title for column in table.columns], 11))
        styles: list[Style] = [
            RULED | side | {"num_format": GENERAL if column.format == TEXT else column.format}
            for side, column in zip(sides, table.columns, strict=True)
        ]
        numbers = [self.book.format(style) for style in styles]
        # The text format also keeps '=1+1' from becoming a formula when someone edits the cell.
        words = [self.book.format(style, {"num_format": TEXT, "text_wrap": True}) for style in styles]
        prose = [self.book.format(style, {"num_format": GENERAL, "text_wrap": True}) for style in styles]
        formulas = {}
        if places is not None:
            places[table.key] = self.name, self.row
            formulas = in_a1_notation(table, places)
        for number, row in enumerate(table.rows):
            for index, cell in enumerate(row):
                # Older Excels show more than 255 characters in the text format as ####.
                format = (prose if len(cell) > 255 else words)[index] if isinstance(cell, str) else numbers[index]
                if (number, index) in table.flagged:
                    format = self.book.format(styles[index], _FLAGGED, _marked(cell, styles[index]["num_format"]))
                elif cell in self.book.speller.full and table.columns[index].title == CODED_COLUMN:
                    # The name goes in the format, so that formulas still find the code.
                    format = self.book.format(styles[index], {"num_format": _shown_as(self.book.speller.marked[cell])})
                if formulas and isinstance(cell, int | float) and (number, index) in formulas:
                    self.cells.write_formula(self.row, index, formulas[number, index], format, cell)
                else:
                    self.put(self.row, index, cell, format)
            self.advance(self.height_of_row(row))

    def figures(self, figures: Sequence[KeyFigure]) -> None:
        """A line for each, with its numbers in cells of their own."""
        for each in figures:
            number = self.book.format(RULED, {"num_format": each.format, "align": "right", "indent": 1})
            cells: list[Cell] = [each.label, each.value, *(each.interval or (None, None))]
            if each is figures[0]:
                for column, title in enumerate(("Key figure", "Value", "5%", "95%")):
                    self.put(
                        self.row,
                        column,
                        title,
                        self.book.format(HEADER, {"align": "right" if column else "left", "indent": 1}),
                    )
                self.advance(ROW_PIXELS + 2)
            for column, cell in enumerate(cells):
                self.put(
                    self.row,
                    column,
                    cell,
                    number if column else self.book.format(RULED, {"text_wrap": True, "align": "left", "indent": 1}),
                )
            self.put(self.row, len(cells), each.detail or None, self.book.format(SMALL, {"align": "left", "indent": 1}))
            self.advance(self.height_of_row([each.label]))

    def height_of_row(self, cells: Sequence[Cell], size: int = 10) -> int:
        texts = ((cell, width) for cell, width in zip(cells, self.widths, strict=False) if isinstance(cell, str))
        return max((height_of(text, width, size) for text, width in texts), default=ROW_PIXELS)

    def gap(self, pixels: int = 12) -> None:
        self.advance(pixels)

    def advance(self, pixels: int) -> None:
        self.keep_together(pixels)
        if pixels != ROW_PIXELS:
            self.cells.set_row_pixels(self.row, min(pixels, 545))  # Excel's tallest row
        self._filled += pixels
        self.row += 1

    def keep_together(self, pixels: float) -> None:
        """Starts a new printed page here if that much will not fit on this one."""
        if self._filled and self._filled + min(pixels, self._page_height) > self._page_height:
            self._breaks.append(self.row)
            self.cells.set_h_pagebreaks(self._breaks)
            self._filled = 0

    def _set_up_printing(self, scrolls: bool) -> float:
        """The height of a page in pixels. A sheet that `scrolls` is left to Excel to paginate."""
        code, across, down = _PAPERS[self.book.document.paper]
        self.cells.set_paper(code)
        if sum(self.widths) > 1.25 * PAGE_PIXELS:
            self.cells.set_landscape()
            across, down = down, across
        self.cells.fit_to_pages(math.ceil(sum(self.widths) / (2.4 * PAGE_PIXELS)), 0)
        self.cells.set_margins(left=0.5, right=0.5, top=0.6, bottom=0.7)
        title = " ".join(cleaned(self.book.document.title).split())[:80].replace("&", "&&")
        self.cells.set_footer(f"&L&8 {title}&C&8&A&R&8Page &P of &N")
        return math.inf if scrolls else 0.96 * sum(self.widths) * (down - 1.3) / (across - 1)


def height_of(text: str, pixels: int, size: float = 10) -> int:
    """Excel does not fit the height of merged cells, so it is estimated, erring on the tall side."""
    fitting = max(int((pixels - 14) / (_CHARACTER_PIXELS * size / 10)), 1)
    if len(text) <= fitting and "\n" not in text:
        lines = 1
    else:
        lines = sum(len(textwrap.wrap(part, fitting)) or 1 for part in text.splitlines())
    return round(lines * 1.7 * size) + 3


def _shortened(title: str) -> str:
    """While it is too long for a sheet's name: without a closing bracket, then its small words from the last back."""
    title = " ".join(title.split()).strip(" ,")
    if len(title) > _LONGEST_NAME:
        title = re.sub(r" \([^()]*\)$", "", title).replace(" by age and year", "")
    while len(title) > _LONGEST_NAME and (fillers := list(_FILLER.finditer(title))):
        title = title[: fillers[-1].start()] + title[fillers[-1].end() :]
    return _FILLER.sub("", title) if _FILLER.fullmatch(" " + title.rpartition(" ")[2]) else title


def _shown_as(text: str) -> str:
    return f'General;-General;General;"{text.replace(chr(34), "")}"'


def _marked(cell: Cell, format: str) -> Style:
    """The mark goes in the format, so that the cell still holds a number."""
    if isinstance(cell, str):
        return {"num_format": f'"{FLAG}"@', "text_wrap": True}
    sections = format.split(";") if ";" in format else [format, f"-{format}"]
    return {"num_format": ";".join(f'"{FLAG}"{section}' for section in sections)}
