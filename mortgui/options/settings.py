"""Every option of a study, as one immutable value."""

from dataclasses import dataclass
from typing import TypeVar

from mortgui.options.declare import Options

Group = TypeVar("Group", bound=Options)


@dataclass(frozen=True)
class Settings:
    """Holds only the groups that differ from their defaults, so equal settings compare equal."""

    groups: tuple[Options, ...] = ()

    def of(self, group: type[Group]) -> Group:
        for options in self.groups:
            if type(options) is group:
                return options
        return group()

    def including(self, *replacements: Options) -> "Settings":
        groups = {options.GROUP: options for options in (*self.groups, *replacements)}
        return Settings(tuple(each for _, each in sorted(groups.items()) if each != type(each)()))
