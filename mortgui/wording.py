"""Small helpers for the sentences and lists that users read."""

from collections.abc import Iterable


def runs(numbers: Iterable[int]) -> str:
    """Whole numbers with consecutive ones joined: '1914-1918, 2020'."""
    spans: list[list[int]] = []
    for number in sorted({int(n) for n in numbers}):
        if spans and number == spans[-1][1] + 1:
            spans[-1][1] = number
        else:
            spans.append([number, number])
    return ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in spans)


def listed(words: Iterable[object], conjunction: str = "and") -> str:
    """'M1, M5 and M7'."""
    texts = [str(word) for word in words]
    if len(texts) < 2:
        return "".join(texts)
    return f"{', '.join(texts[:-1])} {conjunction} {texts[-1]}"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """'1 cell', '1,320 cells'."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def spanned(values: Iterable[float], style: str) -> str:
    """'2.6% to 3.3%', or one figure if the lowest and the highest read the same."""
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(format(value, style) for value in (ordered[0], ordered[-1])))
