"""Errors whose message is written for the user."""

from collections.abc import Iterable
from difflib import get_close_matches


class StatorwatchError(Exception):
    """The work cannot be done, for a reason outside the input: a lock, a full disk, a server."""

    exit_status = 1


class InputError(StatorwatchError):
    """Bad input, settings or arguments. Trying again with the same ones cannot succeed."""

    exit_status = 2


def suggestion(word: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """A sentence that names the nearest known word, or lists them all."""
    choices = sorted(known)
    if nearest := get_close_matches(word, choices, n=1, cutoff=cutoff):
        return f"Did you mean '{nearest[0]}'?"
    return f"Use one of: {', '.join(choices)}."
