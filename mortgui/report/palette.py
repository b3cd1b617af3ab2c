"""The colours of the product. Exports always use LIGHT."""

from dataclasses import dataclass

from mortgui.report.chart import INK, MUTED

LEVEL_NAMES = {"info": "Note", "warning": "Warning", "error": "Error"}


@dataclass(frozen=True)
class Theme:
    dark: bool
    window: str
    surface: str
    ink: str
    muted: str
    border: str
    grid: str
    heading: str
    accent: str
    info: str
    warning: str
    error: str

    def tint(self, name: str, strength: float = 0.1) -> str:
        """A background for text in the named colour."""
        return mix(self.surface, getattr(self, name), strength)

    def series(self, colour: str) -> str:
        """A layer's colour as drawn on this theme's surface."""
        if colour in (INK, MUTED):
            return self.ink if colour == INK else mix(self.muted, self.surface, 0.2)
        return mix(colour, "#ffffff", 0.18) if self.dark else colour


def band_opacity(bands: int) -> float:
    """Of each of a fan's nested bands, so that its middle is about as dark however many there are."""
    return min(1 - 0.45 ** (1 / max(bands, 1)), 0.22)


def mix(base: str, other: str, share: float) -> str:
    pairs = zip(bytes.fromhex(base[1:]), bytes.fromhex(other[1:]), strict=True)
    return "#" + bytes(round(first + share * (second - first)) for first, second in pairs).hex()


LIGHT = Theme(
    dark=False, window="#f3f5f8", surface="#ffffff", ink="#1d2733", muted="#5b6878", border="#d5dbe3", grid="#e9edf2",
    heading="#14365c", accent="#1763b0", info="#1763b0", warning="#9a5b00", error="#b8282e",
)  # fmt: skip
DARK = Theme(
    dark=True, window="#191d23", surface="#232830", ink="#e4e8ee", muted="#9ca8b7", border="#3c4450", grid="#30363f",
    heading="#d3e3f6", accent="#62a8ee", info="#62a8ee", warning="#eab04f", error="#f58589",
)  # fmt: skip
