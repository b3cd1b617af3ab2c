"""The tables of mort.soa.org, whose XTbML and CSV files describe them alike."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mortgui.errors import InputError
from mortgui.importers.tables.part import Part, sex_in

_MORTALITY = re.compile(r"mortality|cso|cet|life table|group life", re.IGNORECASE)
_SCALE = re.compile(r"projection|improvement", re.IGNORECASE)
# Filed by the publisher under mortality, or under scales, without being either.
_NOT_RATES = re.compile(r"factoring out|adjustment factors|remarriage|waiver incidence|monthly|lamb?da", re.IGNORECASE)
_LIMITS = re.compile(r"[.,]?\s*(Basis:|Min(imum)?\b.{0,12}\bAge).*", re.IGNORECASE | re.DOTALL)


@dataclass(frozen=True)
class Block:
    """One `Table` element. Each cell is (first key, second key or '', value), as written."""

    description: str
    axes: Sequence[str]
    scaling: str
    cells: Sequence[tuple[str, str, str]]

    @property
    def has_columns(self) -> bool:
        return any(column for _, column, _ in self.cells)

    @property
    def is_select(self) -> bool:
        return len(self.axes) == 2 and self.axes[0].lower() == "age" and self.axes[1].lower().startswith("du")


def published_parts(file: str, wanted: str, name: str, content: str, blocks: Sequence[Block]) -> list[Part]:
    """`wanted` is 'table' or 'scale', and `content` is the publisher's own word for what the file holds."""
    name, is_scale = " ".join(name.split()) or file, bool(_SCALE.search(content))
    whose = f"{file} ({name})"
    if content and not is_scale and not _MORTALITY.search(content):
        raise InputError(f"{whose} holds '{content}' rates, which are neither a mortality table nor a scale.")
    if content and is_scale != (wanted == "scale"):
        held = "an improvement scale, not a mortality table" if is_scale else "a mortality table, not a scale"
        raise InputError(f"{whose} is {held}.")
    if "generation" in content.lower():
        raise InputError(f"{whose} is a generational table, by age and year. Give one year's rates, and a scale.")
    if not blocks:
        raise InputError(f"{whose} holds no table.")
    *earlier, last = blocks
    if earlier and all(block.is_select for block in earlier) and not last.has_columns:
        note = f"{name} is a select table. Only its ultimate rates are used."
        return [replace(_part(name, last, name), notes=(note, *_age_note(name, last)))]
    names = [" ".join(_LIMITS.sub("", block.description).split()) or name for block in blocks]
    return [_part(own if earlier else name, block, name) for own, block in zip(names, blocks, strict=True)]


def _part(name: str, block: Block, file_name: str) -> Part:
    part = Part(name, series=sex_in(name, block.description, file_name), notes=_age_note(name, block))
    axes = [axis.lower() for axis in block.axes]
    if other := _NOT_RATES.search(f"{name} {block.description}"):
        return replace(
            part, refusal=f"is described as '{other[0]}', so it does not hold yearly rates of the kind needed"
        )
    if block.is_select and block.has_columns:
        return replace(part, refusal="holds select rates by duration, and ultimate rates by age are needed")
    if axes[:1] != ["age"] or (block.has_columns and axes != ["age", "year"]):
        return replace(part, refusal=f"is laid out by {' and '.join(axes) or 'nothing'}, and rates by age are needed")
    if block.scaling.strip() not in ("", "0"):
        return replace(part, refusal=f"has a scaling factor of {block.scaling.strip()}, which is not supported")
    cells = [(row, column or "0", value) for row, column, value in block.cells if value.strip()]
    numbers = np.array([[_number(text) for text in cell] for cell in cells]).reshape(-1, 3)
    if not np.isfinite(numbers).all():
        row, place = np.argwhere(~np.isfinite(numbers))[0]
        return replace(part, refusal=f"has '{cells[row][place][:30]}' where a number should be")
    if not block.has_columns:
        return replace(part, ages=numbers[:, 0], values=numbers[:, 2])
    return gridded(part, *numbers.T)


def gridded(part: Part, ages: np.ndarray, years: np.ndarray, values: np.ndarray) -> Part:
    """The part with a value for each (age, year) laid out as a grid."""
    (all_ages, rows), (all_years, columns) = (np.unique(each, return_inverse=True) for each in (ages, years))
    if all_ages.size > 200 or all_years.size > 1000:
        return replace(part, refusal=f"has {all_ages.size:,} different ages and {all_years.size:,} different years")
    if np.unique(rows * all_years.size + columns).size < values.size:
        return replace(part, refusal="gives the same age and year more than once")
    grid = np.full((all_ages.size, all_years.size), np.nan)
    grid[rows, columns] = values
    return replace(part, ages=all_ages, years=all_years, values=grid)


def _age_note(name: str, block: Block) -> tuple[str, ...]:
    if match := re.search(r"age (last|next) birthday|\bALB\b|\bANXB\b", f"{name} {block.description}", re.IGNORECASE):
        return (f"{name} is marked '{match[0]}'. Its rates are used as they stand, as if for exact ages.",)
    return ()


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
