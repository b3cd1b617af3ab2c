import pytest

from mortgui.importers.values.vocabulary import Vocabulary

WORDS = Vocabulary("common", "units")


@pytest.mark.parametrize(
    ("text", "scale", "per", "period"),
    [
        ("(k)", 1e3, None, None), ("£'000s", 1e3, None, None), ("in 1 000", 1e3, None, None),
        ("x 1.000", 1e3, None, None), ("£m", 1e6, None, None), ("Mio. EUR", 1e6, None, None),
        ("per 100,000", None, 1e5, None), ("pour mille", None, 1e3, None), ("/1000", None, 1e3, None),
        ("%", None, 100, None), ("bp", None, 1e4, None), ("£/mo", None, None, 1 / 12), ("£/m", None, None, 1 / 12),
        ("p.a.", None, None, 1), ("half-yearly", None, None, 0.5), ("(månader)", None, None, 1 / 12),
    ],
)  # fmt: skip
def test_units_are_understood_however_abbreviated(text, scale, per, period):
    heading = WORDS.read(text)
    assert (heading.scale, heading.per, heading.period) == (scale, per, period)
    assert not heading.beyond("scale", "per", "period", "currency")


def test_every_word_of_a_heading_is_accounted_for():
    heading = WORDS.read("Âge of the Spouse (m), in months")
    assert heading.leftover == ("Spouse", "m")
    assert heading.beyond("age") == ("Spouse", "m", "months")


def test_words_run_together_are_parted_only_if_both_are_known():
    assert WORDS.read("MaleAge").concepts == WORDS.read("Männeralter").concepts == {"male", "age"}
    assert WORDS.read("Eintrittsalter").leftover == ("Eintrittsalter",)


def test_a_currency_is_one_however_written():
    assert WORDS.read("£ (GBP), or €").currencies == ("GBP", "EUR")
