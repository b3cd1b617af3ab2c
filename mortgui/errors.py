"""The exceptions that cross layers."""

OUT_OF_MEMORY = (
    "The computer ran out of memory. Use fewer paths, a shorter horizon, fewer models or a smaller file, "
    "or close other programs. Nothing has been lost."
)


class InputError(ValueError):
    """Bad data or settings. The message names the cause and the remedy, and is shown to the user as it is."""


class Unknown(InputError):
    """A name or a choice that this version does not have. In a saved project, it comes from a later one."""


class InputWarning(UserWarning):
    """A setting that is allowed, but may not be what was meant."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the job that called it."""
