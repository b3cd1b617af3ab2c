"""Delimited text: its encoding, its delimiter and its fields."""

import codecs
import csv
import re
from collections.abc import Iterator
from functools import cache

import numpy as np

from mortgui.engine.arrays import Ints
from mortgui.errors import InputError
from mortgui.findings import doubt
from mortgui.importers.corrections import ImportOptions
from mortgui.importers.files import limits
from mortgui.importers.files.sheet import CellError, Sheet, grid
from mortgui.importers.values import words
from mortgui.importers.values.ages_and_years import ages_across, years_across
from mortgui.importers.values.dates import is_date
from mortgui.importers.values.numbers import looks_numeric
from mortgui.importers.values.vocabulary import Vocabulary
from mortgui.wording import counted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = {"cp1252": "Western European (Windows)", "cp850": "Western European (DOS)", "mac_roman": "Mac Roman"}
_CHARACTERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "spaces": " "}
_SAMPLE_LINES = 60
_OTHER_FORMATS = {
    b"7z\xbc\xaf": "a 7-Zip archive", b"Rar!\x1a": "a RAR archive", b"BZh91AY": "a bzip2 archive",
    b"\xfd7zXZ": "an xz archive", b"PAR1\x15": "a Parquet file", b"RDX3\n": "an R data file",
    b"X\n\0\0\0": "an R data file", b"$FL2": "an SPSS file", b"<stata_dta>": "a Stata file",
}  # fmt: skip
_READ_AS_WESTERN = re.compile("ï¿½|Ã[\u00a0-\u00bf‚„…†‡ˆ‰Š‹Œ‘’“”•–—˜™š›œžŸ€ƒŽ]")
_WORD = re.compile(r"(?:[^\W\d_]|\ufffd)+")


def decode(name: str, content: bytes, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    """The text, and a note if its code page had to be assumed."""
    if kind := next((kind for start, kind in _OTHER_FORMATS.items() if content.startswith(start)), None):
        remedy = "Unpack it, and open the files inside" if "archive" in kind else "Export the table as CSV or Excel"
        raise InputError(f"{name} is {kind}, which is not read. {remedy}.")
    encoding = encoding or _marked_encoding(content)
    notes: tuple[str, ...] = ()
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeError:
        if encoding:
            raise InputError(f"{name} is not valid {encoding} text. Set its encoding, or save it again.") from None
        page = max(_CODE_PAGES, key=lambda page: words.count_known(content[:20_000].decode(page, "replace")))
        text = content.decode(page, "replace")
        notes = (f"{name} is not Unicode and was read as {_CODE_PAGES[page]}; set the encoding if names look wrong.",)
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if re.match(r"\s*(<\?xml.*?>\s*)?<(!doctype|!--|html|head|body|table|meta|div|script)", text[:2000], re.I | re.S):
        raise InputError(
            f"{name} is a saved web page, not a data file; often it is a log-in page. Log in and download the file "
            "again or, if the page shows the table, open it in Excel and save it as a workbook."
        )
    if re.match(r"\s*(CHARSET|AXIS-VERSION|CODEPAGE|LANGUAGE|DECIMALS|MATRIX)\s*=.*;", text[:200]):
        raise InputError(f"{name} is in the PC-Axis format, which is not read. Export the table as CSV or Excel.")
    if re.match(r'\s*(\[\s*)?\{\s*"', text[:200]):
        raise InputError(f"{name} is JSON, which is not read. Export the table as CSV or Excel.")
    if text.startswith(("%PDF", "<?xml")) or re.search(r"[\0-\x08]", text[:4000]):
        raise InputError(f"{name} is damaged, or is not a workbook or delimited text. Save the data as .xlsx or .csv.")
    return _mended(name, text, notes)


def _mended(name: str, text: str, notes: tuple[str, ...]) -> tuple[str, tuple[str, ...]]:
    """Text that was once saved in the wrong code page. A lost letter is restored only in a word of the vocabulary."""
    if "Ã" in text or "ï¿½" in text:
        text = _READ_AS_WESTERN.sub(lambda match: match[0].encode("cp1252").decode("utf-8", "replace"), text)
    if "\ufffd" not in text:
        return text, notes
    known = Vocabulary("common", "counts", "ages").accented()

    @cache
    def restored(word: str) -> str:
        pattern = re.compile(re.sub("\ufffd+", "[^a-z]{1,2}", word.lower()))
        return next((each for each in known if len(word) > 1 and pattern.fullmatch(each)), word)

    line = text.count("\n", 0, text.index("\ufffd")) + 1
    note = (
        f"Check {name}: it has damaged characters (\ufffd), from line {line} on, having been saved in the wrong "
        "encoding. Words that could be recognised were restored; if others matter, download it again."
    )
    mended = _WORD.sub(lambda match: restored(match[0]) if "\ufffd" in match[0] else match[0], text)
    return mended, (*notes, doubt(note, name))


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def text_sheet(path: str, file: str, text: str, options: ImportOptions) -> Sheet:
    lines = _lines(file, text)
    delimiter = options.value_for("delimiter", path)
    if declared := re.fullmatch(r'"?sep ?=(.)"?\W*', lines[0], re.IGNORECASE):
        lines[0] = ""
        delimiter = delimiter or next((name for name, mark in _CHARACTERS.items() if mark == declared[1]), None)
    try:
        lines = _unpacked(lines)
        delimiter = delimiter or _delimiter(lines)
        widths = sorted(len(row) for line in _sample(lines) for row in _split([line], delimiter))
        limits.check_shape(file, len(lines), widths[len(widths) // 2] if widths else 0)
        plain = '"' not in text and (delimiter != "spaces" or text.isascii())
        cells, lengths = grid(file, _fields(lines, delimiter, plain=plain), strip=True)
    except csv.Error:
        raise InputError(f"{file} has a quotation mark that is never closed, or is not a table. Check it.") from None
    for row in np.flatnonzero((lengths[1:] == lengths[:-1] + 1) & (lengths[:-1] > 1)):
        length = lengths[row]
        if _lacks_corner(cells[row, :length].tolist(), cells[row + 1 : row + 3, : length + 1].tolist()):
            cells[row, : length + 1] = ["", *cells[row, :length]]
            lengths[row] += 1
    return Sheet(path, file, "", cells, delimiter, lengths)


def check_fields(sheet: Sheet, heading_rows: list[int], rows: Ints) -> None:
    """A line with a field too many or too few puts its numbers in the wrong columns."""
    if sheet.lengths is None:
        return
    lengths = sheet.lengths[rows]
    expected = int(sheet.lengths[heading_rows].max() if heading_rows else np.median(lengths))
    if sheet.delimiter == "spaces":
        wrong = lengths != expected
        remedy = (
            "Where spaces separate the columns, write NA for a missing value and put quotes round text with spaces."
        )
    else:
        wrong = sheet.filled[rows, expected:].any(axis=1)
        if 2 * np.count_nonzero(lengths == expected) > len(rows):
            wrong |= (lengths < expected) & (sheet.filled[rows, expected - 1].mean() > 0.98)
        remedy = "Look for a missing value, a line cut short, or a separator inside a number that has no quotes."
    if wrong.any():
        row = rows[np.argmax(wrong)]
        problem = f"the line has {counted(int(sheet.lengths[row]), 'field')} where {expected} are expected. {remedy}"
        raise CellError(sheet, row, 0, problem)


def _lines(file: str, text: str) -> list[str]:
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    limits.check_shape(file, text.count("\n"), 1)
    lines = text.split("\n")
    if max(map(len, lines)) > limits.LINE:
        raise InputError(f"{file} has a line of over {limits.LINE:,} characters. Save the table as .xlsx or .csv.")
    return lines


def _unpacked(lines: list[str]) -> list[str]:
    """Where one field holds several: lines quoted whole, or labels joined by commas before a first tab."""
    if all(re.fullmatch(r'"[^"]*[,;\t][^"]*"', line) for line in _sample(lines)):
        return [line.strip('"') for line in lines]
    labels, tab, rest = lines[0].partition("\t")
    if tab and labels.count(",") > 1 and "age" in labels.lower().split(","):
        heading = labels.split("\\")[0] + tab + rest  # 'geo\time' heads the last label and the years
        return [line.replace(",", "\t", labels.count(",")) for line in (heading, *lines[1:])]
    return lines


def _sample(lines: list[str]) -> list[str]:
    return [line for line in lines[:10] + lines[10 :: len(lines) // _SAMPLE_LINES + 1] if line]


def _split(lines: list[str], delimiter: str) -> Iterator[list[str]]:
    return (list(map(str.strip, row)) for row in _fields(lines, delimiter))


def _fields(lines: list[str], delimiter: str, *, plain: bool = False) -> Iterator[list[str]]:
    """`plain` text has no quotation marks."""
    mark = _CHARACTERS[delimiter]
    if delimiter == "spaces" and plain:
        return map(str.split, lines)
    if delimiter == "spaces":
        return ([field.strip('"') for field in re.findall(r'"[^"]*"|[^ \t]+', line)] for line in lines)
    if plain:
        return (line.split(mark) if line else [] for line in lines)
    return csv.reader((line + "\n" for line in lines), delimiter=mark, skipinitialspace=True)


def _is_figure(cell: str) -> bool:
    return looks_numeric(cell) or is_date(cell)


def _delimiter(lines: list[str]) -> str:
    """The one that yields figures. Commas and spaces also occur inside numbers, so the others come first."""
    sample = [line[:2000] for line in _sample(lines)]
    split = {delimiter: [next(_split([line], delimiter))[:12] for line in sample] for delimiter in _CHARACTERS}
    numeric = {
        delimiter: [len(row) > 1 and any(map(_is_figure, row)) for row in rows] for delimiter, rows in split.items()
    }
    for delimiter in ("tab", "semicolon", "bar"):
        if 2 * sum(numeric[delimiter]) > max(map(sum, numeric.values())):
            return delimiter
    if _headed_by_commas(split["comma"], split["spaces"]):
        return "comma"
    # Each line votes against a delimiter that leaves the other one standing between fields.
    against_comma = sum(
        by_spaces
        and (len(row) == 1 or any(re.search(r"\d\s+\d|\d.*\s\d+$", cell) and not _is_figure(cell) for cell in row))
        for row, by_spaces in zip(split["comma"], numeric["spaces"], strict=True)
    )
    against_spaces = sum(
        any("," in cell and (len(row) == 1 or cell.endswith(",") or not _is_figure(cell)) for cell in row)
        for row in split["spaces"]
    )
    return "comma" if against_spaces > against_comma else "spaces"


def _headed_by_commas(by_commas: list[list[str]], by_spaces: list[list[str]]) -> bool:
    """Whether the line above the figures has as many commas as they do, and spaces would not line up so."""
    first = next((at for at, row in enumerate(by_commas) if len(row) > 1 and any(map(_is_figure, row[1:]))), 0)
    top = max(first - 1, 0)

    def lines_up(rows: list[list[str]]) -> bool:
        alike = sum(len(row) == len(rows[top]) for row in rows[top:])
        return len(rows) > top + 2 and len(rows[top]) > 2 and alike >= 0.8 * (len(rows) - top)

    return lines_up(by_commas) and not lines_up(by_spaces) and any(cell[:1].isalpha() for cell in by_commas[top])


def _lacks_corner(heading: list[str], below: list[list[str]]) -> bool:
    """R writes no heading over its row names."""
    if not below[0][-1]:
        return False
    if [row[:1] for row in below] == [["1"], ["2"]] and not any(map(looks_numeric, heading)):
        return True
    across = years_across(heading) or ages_across(heading)
    return bool(heading[0]) and min(across, default=None) == 0
