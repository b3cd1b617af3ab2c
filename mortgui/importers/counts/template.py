"""A blank workbook in a layout that the importer reads."""

from pathlib import Path

from mortgui.files import atomic_write

_HEADINGS = ("Year", "Age", "Sex", "Deaths", "Exposure")
_GUIDE = (
    "How to fill in the Data sheet",
    "Give one row for each calendar year, single year of age and sex. Several years are needed.",
    "Age is age last birthday. Write an open top age with a plus sign, as in 105+.",
    "Sex is Male, Female or Total. Leave the whole column blank if the data are not split by sex.",
    "Deaths are the number in that year at that age.",
    "Exposure is central: person-years lived, or the mid-year population. For any other kind, set the type on import.",
    "Leave a cell blank if its figure is missing; zero means zero.",
    "For several populations, add a column headed Region.",
)


def write_template(path: str | Path) -> None:
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.worksheet.datavalidation import DataValidation

    book = Workbook()
    data = book.active
    data.title = "Data"
    data.append(_HEADINGS)
    data.freeze_panes = "A2"
    for cell in data[1]:
        cell.font = Font(bold=True, color="FFFFFF")
        cell.fill = PatternFill("solid", fgColor="1F3A5F")
        cell.alignment = Alignment(horizontal="center")
        data.column_dimensions[cell.column_letter].width = 14
    sexes = DataValidation(type="list", formula1='"Male,Female,Total"', allow_blank=True)
    sexes.add("C2:C100000")
    data.add_data_validation(sexes)
    guide = book.create_sheet("Guide")
    for line in _GUIDE:
        guide.append([line])
    guide["A1"].font = Font(bold=True)
    guide.column_dimensions["A"].width = 110
    with atomic_write(Path(path)) as file:
        book.save(file)
