"""Checks against other software and published figures. Each is recorded for docs/validation.md."""

import pytest


@pytest.fixture
def check(request):
    def compare(topic, what, source, expected, obtained, *, abs=None, rel=None, at_least=None):
        expected, obtained = float(expected), float(obtained)
        if at_least is not None:
            tolerance = f"at most {at_least:g} lower" if at_least else "at least"
            assert obtained >= expected - at_least, what
        else:
            tolerance = f"±{rel * 100:g}%" if rel else f"±{abs:g}" if abs else "exact"
            assert obtained == pytest.approx(expected, abs=abs or 0, rel=rel or 0), what
        request.node.user_properties.append(("check", (topic, what, source, expected, obtained, tolerance)))

    return compare


@pytest.fixture
def beside_paper(request):
    """Records a published figure that our data can approach but not match. It asserts nothing."""

    def record(topic, what, published, obtained):
        request.node.user_properties.append(("paper", (topic, what, float(published), float(obtained))))

    return record
