"""Files, pasted ranges and DataFrames -> deaths and exposures, spot curves and portfolios.

files turns bytes into sheets of raw cells, and values gives a single cell its meaning. On those two, counts reads
deaths and exposures, records reads members, curves and experience, and tables reads standard tables and scales.
"""

from mortgui.importers.corrections import ImportOptions
from mortgui.importers.counts.reading import read_dataset, read_if_certain
from mortgui.importers.counts.template import write_template
from mortgui.importers.files.clipboard import Pasted
from mortgui.importers.files.sources import DATA_FILE_SUFFIXES
from mortgui.importers.forms import read_records
from mortgui.importers.opening import read_data, read_experience

__all__ = [
    "DATA_FILE_SUFFIXES", "ImportOptions", "Pasted", "read_data", "read_dataset", "read_experience", "read_if_certain",
    "read_records", "write_template",
]  # fmt: skip
