"""How much the importer takes. Each limit is checked before the memory is spent."""

from mortgui.errors import InputError

MEGABYTE = 1_000_000
FILE_BYTES = 150 * MEGABYTE
UNPACKED_BYTES = 600 * MEGABYTE
FILES = 500
FOLDER_ENTRIES = 50_000
ROWS = 2_000_000
CELLS = 20_000_000
LINE = 1_000_000
SERIES = 2_000
OLDEST_AGE = 130
FIRST_YEAR, LAST_YEAR = 1500, 2200


def check_bytes(name: str, size: int, *, unpacked: bool = False) -> None:
    limit = UNPACKED_BYTES if unpacked else FILE_BYTES
    if size > limit:
        raise InputError(
            f"{name} {'unpacks to' if unpacked else 'is'} {size / MEGABYTE:,.0f} MB, and the limit is "
            f"{limit / MEGABYTE:,.0f} MB. Keep only the populations and sheets that you need."
        )


def check_total(name: str, cells: int) -> None:
    if cells > CELLS:
        raise InputError(
            f"{name} would fill {cells:,} cells, and the limit is {CELLS:,}. Delete stray cells, ages or years far "
            "from the rest, or keep only the populations and sheets that you need."
        )


def check_shape(name: str, rows: int, columns: int) -> None:
    if rows > ROWS or rows * columns > CELLS:
        raise InputError(
            f"{name} spans {rows:,} rows and {columns:,} columns, and the limit is {ROWS:,} rows or {CELLS:,} cells. "
            "Delete stray cells far from the table, or keep only the populations that you need."
        )
