"""Whether two populations count the same people, as far as their names and their numbers tell."""

import re
from collections.abc import Sequence
from itertools import permutations

from mortgui.engine.data import MortalityData
from mortgui.engine.populations.shared_noise import evidence
from mortgui.errors import InputError

# The parts that each population covers, by the Human Mortality Database's codes and by plain names.
_PARTS = {
    ("gbr_np", "gbr", "uk", "united kingdom"): {"england", "wales", "scotland", "northern ireland"},
    ("gb", "great britain"): {"england", "wales", "scotland"},
    ("gbrtenw", "gbrcenw", "ew", "england and wales"): {"england", "wales"},
    ("england",): {"england"},
    ("wales",): {"wales"},
    ("gbr_sco", "scotland"): {"scotland"},
    ("gbr_nir", "northern ireland"): {"northern ireland"},
    ("fratnp", "fracnp", "france"): {"france"},
    ("deutnp", "germany"): {"east germany", "west germany"},
    ("deute", "east germany"): {"east germany"},
    ("deutw", "west germany"): {"west germany"},
    ("nzl_np", "new zealand"): {"maori", "non-maori"},
    ("nzl_ma",): {"maori"},
    ("nzl_nm",): {"non-maori"},
}
_BEYOND_DOUBT = 4.5  # standard errors
_CLEARLY_LARGER = 1.1
_CODE = re.compile(r"\(([A-Z_]{2,7})\)$")


def seems_to_contain(whole: MortalityData, part: MortalityData, standard_errors: float = _BEYOND_DOUBT) -> bool:
    """By name, or by the deaths themselves, as for a ready-made total of several countries."""
    return contains(whole, part) or evidence(whole, part).shows_inside(standard_errors)


def is_part_of(part: MortalityData, whole: MortalityData) -> bool:
    """Strictly so: `whole` counts others too."""
    by_name = contains(whole, part) and not contains(part, whole)
    return by_name or (seems_to_contain(whole, part) and evidence(whole, part).size > _CLEARLY_LARGER)


def contains(whole: MortalityData, part: MortalityData) -> bool:
    if whole.digest == part.digest or (whole.population and whole.population == part.population):
        return True
    inner = _parts(part.population)
    return bool(inner) and inner <= _parts(whole.population)


def refuse_overlaps(members: Sequence[MortalityData]) -> None:
    for whole, part in permutations(members, 2):
        if contains(whole, part):
            raise InputError(
                f"{name_of(whole)} already counts the people of {name_of(part)}, so a group with both would count "
                "them twice. Leave one of them out of the group."
            )


def name_of(data: MortalityData) -> str:
    return data.population or "an unnamed population"


def _parts(name: str) -> set[str]:
    code = _CODE.search(name)
    spellings = [code[1] if code else "", _CODE.sub("", name).split(",")[0].replace("&", "and")]
    known = (parts for each in spellings for names, parts in _PARTS.items() if each.strip().casefold() in names)
    return next(known, set())
