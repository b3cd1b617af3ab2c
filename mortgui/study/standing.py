"""Which model leads a result, and which are flagged as not to be relied on."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from mortgui.study.catalogue import RECOMMENDED
from mortgui.wording import listed, spanned


@dataclass(frozen=True)
class Standing:
    """A model is flagged if its projection is implausible or its fit did not converge."""

    models: tuple[str, ...]
    flagged: tuple[str, ...]

    @property
    def counted(self) -> tuple[str, ...]:
        """The models that a range or a blend takes in: the unflagged, or all if every one is flagged."""
        return tuple(model for model in self.models if model not in self.flagged) or self.models

    @property
    def leader(self) -> str:
        return RECOMMENDED if RECOMMENDED in self.models else self.counted[0]

    @property
    def caveat(self) -> str:
        """A sentence for a headline, with a space before it; empty if no model is flagged."""
        left_out = [model for model in self.flagged if model not in self.counted and model != self.leader]
        text = f" {listed(left_out)} {'is' if len(left_out) == 1 else 'are'} flagged as unreliable, and left out."
        if self.leader in self.flagged:
            whom = "Every model" if len(self.flagged) == len(self.models) > 1 else "This projection"
            return f" {whom} is flagged as unreliable." + text * bool(left_out)
        return text * bool(left_out)

    def warning_about(self, praised: Iterable[str]) -> str:
        """What must follow a headline that speaks well of these models, if any of them is flagged."""
        flagged = [model for model in praised if model in self.flagged]
        verb = "is" if len(flagged) == 1 else "are"
        return f" But {listed(flagged)} {verb} flagged as unreliable for projection." * bool(flagged)

    def beside(self, values: Mapping[str, float], style: str) -> str:
        """What follows the leader's figure in a headline: the others' figures in this format, and the caveat."""
        others = [model for model in self.counted if model != self.leader and model in values]
        if not others:
            return self.caveat
        who = f"{others[0]} gives" if len(others) == 1 else f"The other {len(others)} models give"
        return f" {who} {spanned((values[model] for model in others), style)}.{self.caveat}"


def in_a_sentence(model: str) -> str:
    return "the recommended forecast" if model == RECOMMENDED else model
