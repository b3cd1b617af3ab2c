"""A heading's role. A column is used unasked only if the whole of its heading is understood."""

import re
from collections.abc import Sequence

from mortgui.errors import InputError
from mortgui.importers.files.sheet import column_number, letters
from mortgui.importers.records.corrections import RecordOptions
from mortgui.importers.records.roles import IGNORE, Role, Roles, Use, parse_use
from mortgui.importers.values.dates import without_format
from mortgui.importers.values.vocabulary import Heading, Vocabulary, folded
from mortgui.wording import listed

PEOPLE = Vocabulary("common", "units", "members")
CURVES = Vocabulary("common", "units", "curves")
LONGEST_HEADING = 80


def read_heading(text: str, vocabulary: Vocabulary) -> Heading:
    text = "until" if text.lower() == "to" else text  # beside 'From'
    return vocabulary.read(without_format(text)[0].replace("#", " no "))


def role_of(text: str, roles: Roles, vocabulary: Vocabulary) -> Use | None:
    """The role that leaves the fewest words over, and of those the one that needs the most."""
    said = read_heading(text, vocabulary)
    if len(text) > LONGEST_HEADING or said.has("other", "remarks"):
        return None
    fits = [fit for role in roles.values() for needs in role.needs if (fit := _fit(said, role, needs))]
    return min(fits, key=lambda fit: (len(fit[1].leftover), -fit[0]))[1] if fits else None


def _fit(said: Heading, role: Role, needs: str) -> tuple[int, Use] | None:
    groups = [group.split("|") for group in needs.split()]
    if not all(said.has(*group) for group in groups):
        return None
    allowed = {*re.split(r"[ |]", needs), *role.allows.split()} - {"some_pension"}
    never = role.never.split()
    if any(term.concepts.isdisjoint(allowed) and not term.concepts.isdisjoint(never) for term in said.terms):
        return None
    return len(groups), Use(role.name, leftover=said.beyond(*allowed))


def given_uses(options: RecordOptions, headings: Sequence[str], roles: Roles, *, strict: bool) -> dict[int, Use]:
    """The user's roles by column. A column is named by its heading, or else by its letter."""
    plain = [_plain(heading) for heading in headings]
    uses = {}
    for name, text in options.roles or ():
        use = parse_use(text, roles)
        is_letter = bool(re.fullmatch(r"[A-Za-z]{1,2}", name)) and column_number(name.upper()) < len(headings)
        if name and _plain(name) in plain and not (is_letter and name.isupper()):
            uses[plain.index(_plain(name))] = use
        elif is_letter:
            uses[column_number(name.upper())] = use
        elif strict and name:
            known = listed([f"'{heading}'" for heading in headings if heading][:20], "or")
            raise InputError(f"There is no column '{name}'; give a letter up to {letters(len(plain) - 1)}, or {known}.")
    for name in {use.role for use in uses.values()} - {IGNORE}:
        columns = [letters(column) for column, use in uses.items() if use.role == name]
        if len(columns) > 1 and not roles[name].several:
            raise InputError(f"Columns {listed(columns)} are each set to be the {name}. Keep one.")
    return uses


def given_units(options: RecordOptions, roles: Roles) -> dict[str, tuple[str, ...]]:
    """By role, from a correction that names no column: 'rate continuous'."""
    uses = [parse_use(text, roles) for name, text in options.roles or () if not name]
    return {use.role: use.units for use in uses}


def _plain(text: str) -> str:
    return " ".join(folded(text).split())
