"""The exceptions that cross layers."""


class InputError(ValueError):
    """Bad data or settings. The message names the cause and the remedy, and is shown to the user as it is."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the job that called it."""
