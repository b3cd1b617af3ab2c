"""The exceptions that cross layers."""


class InputError(ValueError):
    """Bad data or settings. The message names the cause and the remedy, and is shown to the user as it is."""


class InputWarning(UserWarning):
    """A setting that was read as the syntax says, which may not be what was meant."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the job that called it."""
