"""How fepost refuses bad input."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Something the user can put right. Its one argument is a message that names the file, the place and the cure."""


class FepostWarning(UserWarning):
    """A warning that has no summary to go in: its `message`, and for one about a life its `code`."""

    def __init__(self, *message: object, code: str = "") -> None:
        super().__init__(*message)
        self.code = code


def suggest(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, and the choices."""
    choices = sorted(known)
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(name.lower(), by_lower_case, n=1)
    hint = f"Did you mean '{by_lower_case[nearest[0]]}'? " if nearest else ""
    if not choices:
        return "There are none to choose from."
    return f"{hint}Choose from: {', '.join(choices[:40])}{', ...' if len(choices) > 40 else ''}."
