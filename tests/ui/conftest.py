"""The window's parts, in the folders of mortgui/ui. They are worked by the same user as the scenarios."""

from tests.scenarios.conftest import dialogs, hold, open_study, stand_in, start, user

__all__ = ["dialogs", "hold", "open_study", "stand_in", "start", "user"]
