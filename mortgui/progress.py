"""How a long computation reports where it is, and learns that it has been cancelled."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Progress:
    """A share of a job's bar. The callback gets (fraction of the job, stage) and may raise `Cancelled`."""

    callback: Callable[[float, str], None] | None = None
    stage: str = ""
    start: float = 0.0
    end: float = 1.0
    # Where the job's bar stands, shared by all its parts.
    _reached: list[float] = field(default_factory=lambda: [0.0], compare=False, repr=False)

    def __call__(self, fraction: float = 0.0) -> None:
        if self.callback is not None:
            self._reached[0] = self._position(fraction)
            self.callback(self._reached[0], self.stage)

    def paused(self) -> "Progress":
        """For a short errand that can be cancelled, and leaves the bar where it is."""
        return replace(self, start=self._reached[0], end=self._reached[0])

    def part(self, start: float, end: float, stage: str | None = None) -> "Progress":
        return replace(self, start=self._position(start), end=self._position(end), stage=stage or self.stage)

    def over(self, items: Sequence[T], stage: str | None = None) -> Iterator[tuple[T, "Progress"]]:
        """Each item with its equal share of the bar. `{}` in the stage stands for the item."""
        for index, item in enumerate(items):
            named = stage.replace("{}", str(item)) if stage else None
            share = self.part(index / len(items), (index + 1) / len(items), named)
            share()
            yield item, share

    def _position(self, fraction: float) -> float:
        return self.start + fraction * (self.end - self.start)


SILENT = Progress()
