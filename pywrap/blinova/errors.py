"""The errors that users see, without a traceback on the command line."""

import difflib
from collections.abc import Iterable


class BlinovaError(Exception):
    """Any failure that blinova can explain."""

    exit_status = 3


class InputError(BlinovaError, ValueError):
    """A file, setting or argument cannot be used. The message names it, the cause and the remedy."""

    exit_status = 2


class RunError(BlinovaError, RuntimeError):
    """A run failed after it had started, for example by blowing up."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else all of them."""
    names = list(known)
    nearest = difflib.get_close_matches(word, names, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(names)}."
