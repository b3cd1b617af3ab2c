"""The members, and what is assumed where their file is silent."""

from dataclasses import dataclass

from mortgui.options import Choice, Flag, Imported, Number, Option, Options, Records, Text, option

_INVENTED = Choice({"annuitants": "A few invented annuitants", "scheme": "The invented scheme", "none": "Nothing"})
_COLUMNS = {"spouse_share": "spouse_amount", "increases": "escalation"}


@dataclass(frozen=True)
class PortfolioOptions(Options):
    GROUP = "portfolio"
    TITLE = "Portfolio"

    lives: Records | None = option(
        None, Imported("portfolio", blank="none"), "Members",
        "A row for each member or model point: date of birth or age, sex and yearly pension; and if you have them, ID, "
        "status, increases, pension age, guarantee, and the spouse's pension and date of birth.",
    )  # fmt: skip
    invented: str = option(
        "annuitants", _INVENTED, "Without members, value", "An illustration, until members are imported.",
        applies=("lives", (None,)),
    )  # fmt: skip
    increases: float = option(
        0.0, Number(-0.2, 0.2, percent=True), "Increases",
        "The yearly increase of every pension, in deferment too, where the file has no such column.",
    )  # fmt: skip
    spouse_share: float = option(
        0.0, Number(0, 2, percent=True), "Spouse's share",
        "Of each member's pension, where the file has no column for spouses' pensions.",
    )  # fmt: skip
    married: float = option(
        0.8, Number(0, 1, percent=True), "Proportion married",
        "At the valuation date, of the members whose spouse's date of birth or age is not given.",
    )  # fmt: skip
    age_gap: float = option(
        3.0, Number(-20, 20), "Husband is older by", "Where the spouse's date of birth or age is not given.",
        unit="years",
    )  # fmt: skip
    spouse_waits: bool = option(
        False, Flag(), "Spouse waits for the pension age",
        "Otherwise the spouse of a member who dies in deferment is paid at once.", advanced=True,
    )  # fmt: skip
    specimen: str | None = option(
        None, Text(blank="a typical member"), "Specimen member",
        "The ID, or else the row, of the member whom the workbook works through in formulas.", advanced=True,
    )  # fmt: skip

    @property
    def has_scheme(self) -> bool:
        return self.lives is not None or self.invented == "scheme"

    def applies(self, declared: Option) -> bool:
        columns = () if self.lives is None else self.lives.columns
        invented = self.lives is None and self.invented == "scheme"
        if declared.name in _COLUMNS:
            return _COLUMNS[declared.name] not in columns and not invented
        if declared.name in ("married", "age_gap", "spouse_waits"):
            return invented or "spouse_amount" in columns or self.spouse_share > 0
        return super().applies(declared)
