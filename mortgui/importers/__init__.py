"""Files, pasted ranges and DataFrames -> deaths and exposures, spot curves and portfolios.

sources (with text, workbook, outline) gives sheets of raw cells. tables (with headings, body, columns, labels, titles)
cuts them into pieces. populations groups the pieces, and pairing (with surface, exposure) makes each group's data.
survey runs these in turn. words, numbers and axes interpret single cells for all of them.
"""

from mortgui.importers.corrections import ImportOptions
from mortgui.importers.counts.reading import read_dataset, read_if_certain
from mortgui.importers.counts.template import write_template
from mortgui.importers.files.sources import DATA_FILE_SUFFIXES, Pasted
from mortgui.importers.forms import read_records

__all__ = [
    "DATA_FILE_SUFFIXES", "ImportOptions", "Pasted", "read_dataset", "read_if_certain", "read_records",
    "write_template",
]  # fmt: skip
