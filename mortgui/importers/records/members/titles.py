"""What the text about a table of members says of them, where no column does."""

from mortgui.importers.files.sheet import quoted
from mortgui.importers.records.columns.field import VALUES, field
from mortgui.importers.records.headings import PEOPLE
from mortgui.importers.records.table import RecordTable

_OTHER_AGES = ("entry", "next_birthday", "last_birthday", "either_birthday")
_TIMING = ("status", "deferment", "pension age", "pension date")


def mind_titles(table: RecordTable) -> None:
    """It may be about anything, so it is pointed out and not applied."""
    age, amount = field(table, "age"), field(table, "amount")
    assert amount is not None
    plain_age = age and not (age.given or age.said.has(*_OTHER_AGES) or table.columns("birth"))
    for text in (*table.titles, table.sheet.name, table.sheet.stem):
        said, states = PEOPLE.read(text), VALUES.read(text)
        if age and plain_age and said.has("age") and said.has(*_OTHER_AGES):
            age.doubt(f"it was read as the exact age at the valuation date, in spite of {quoted(text)}.")
        if states.has("dead") and not (amount.given or table.columns("status", "death date", "died", "alive")):
            amount.doubt(f"every row is valued as alive, in spite of {quoted(text)}.")
    for text in (table.headings[amount.column], *table.titles, table.sheet.name, table.sheet.stem):
        if VALUES.read(text).has("deferred") and not (amount.given or table.columns(*_TIMING)):
            amount.doubt(
                f"{quoted(text)} speaks of deferment, but with no column headed Pension age, payment starts at once."
            )
            break
