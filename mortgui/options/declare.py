"""Declaring a group of options as a frozen dataclass."""

from collections.abc import Callable, Container
from dataclasses import dataclass, field, fields, replace
from functools import cache
from typing import Any, ClassVar, Self

from mortgui.errors import InputError
from mortgui.options.kinds import Kind
from mortgui.wording import listed


@dataclass(frozen=True)
class Option:
    name: str
    default: Any
    kind: Kind
    label: str
    help: str
    unit: str = ""
    advanced: bool = False
    # (another option of the group, the values of it for which this one has any effect)
    applies: tuple[str, tuple[Any, ...]] | None = None
    # Given the study, the value that stands in for a blank; or None if the assumptions state it in another row.
    used: Callable[[Any], Any] | None = None

    def parse(self, value: Any) -> Any:
        try:
            return self.kind.parse(value)
        except InputError as error:
            raise type(error)(f"{self.label}: {error}.") from None

    def shown(self, value: Any) -> str:
        unit = f" {self.unit}" if self.unit and value is not None else ""
        return self.kind.shown(value) + (unit.removesuffix("s") if value == 1 else unit)


def option(
    default: Any,
    kind: Kind,
    label: str,
    help: str,
    *,
    unit: str = "",
    advanced: bool = False,
    applies: tuple[str, tuple[Any, ...]] | None = None,
    used: Callable[[Any], Any] | None = None,
) -> Any:
    """A field of an `Options` dataclass."""
    declared = Option("", default, kind, label, help, unit, advanced, applies, used)
    return field(default=default, metadata={"option": declared})


@dataclass(frozen=True)
class Options:
    """A group of options. Values are parsed and checked on construction, so an instance is always valid."""

    GROUP: ClassVar[str]  # the part before the dot in "annuity.interest"
    TITLE: ClassVar[str]

    def __post_init__(self) -> None:
        for declared in self.declared():
            if (value := getattr(self, declared.name)) is not declared.default:
                object.__setattr__(self, declared.name, declared.parse(value))

    @classmethod
    @cache
    def declared(cls) -> tuple[Option, ...]:
        return tuple(replace(each.metadata["option"], name=each.name) for each in fields(cls))

    @classmethod
    def named(cls, name: str) -> Option:
        known = {declared.name: declared for declared in cls.declared()}
        if name not in known:
            choices = f"choose from {listed(known, 'or')}" if known else "it has no options"
            raise InputError(f"{cls.GROUP} has no option '{name}'; {choices}.")
        return known[name]

    @classmethod
    def has(cls, name: str) -> bool:
        return any(each.name == name for each in cls.declared())

    @classmethod
    def keys_except(cls, *names: str) -> tuple[str, ...]:
        return tuple(f"{cls.GROUP}.{each.name}" for each in cls.declared() if each.name not in names)

    def changed(self, **values: Any) -> Self:
        return replace(self, **{self.named(name).name: value for name, value in values.items()})

    def applies(self, declared: Option) -> bool:
        return declared.applies is None or getattr(self, declared.applies[0]) in declared.applies[1]

    def described(
        self, never: Container[str] = (), always: Container[str] = (), study: Any = None
    ) -> list[tuple[str, str]]:
        """(label, value) of each option in force, for the assumptions table.

        `never` and `always` take 'group.option' keys. With the `study`, a blank gives way to the value used.
        """
        keyed = ((f"{self.GROUP}.{each.name}", each) for each in self.declared())
        in_force = [each for key, each in keyed if key in always or (self.applies(each) and key not in never)]
        rows = []
        for declared in in_force:
            value = getattr(self, declared.name)
            if value is None and study is not None and declared.used and (value := declared.used(study)) is None:
                continue
            rows.append((declared.label, declared.shown(value)))
        return rows
