"""The errors and warnings that users see."""

import difflib
import sys
import warnings
from collections.abc import Iterable
from typing import NamedTuple, Self

_MOST_LISTED = 50


class Problem(NamedTuple):
    """One thing wrong with the input, and its place, such as `plans.annuity[1].survivor`."""

    place: str
    message: str

    def within(self, outer: str) -> "Problem":
        separator = "." if outer and self.place and not self.place.startswith("[") else ""
        return Problem(outer + separator + self.place, self.message)

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class InputError(ValueError):
    """Something that the user can mend. The message gives each problem's place, cause and remedy."""

    def __init__(self, message: str, place: str = "") -> None:
        self.problems = [Problem(place, message)]
        super().__init__(str(self.problems[0]))

    @classmethod
    def listing(cls, problems: Iterable[Problem]) -> Self:
        """One error for several problems."""
        unique = list(dict.fromkeys(problems))
        bullets = "".join(f"\n- {problem}" for problem in unique[:_MOST_LISTED])
        bullets += f"\n- and {len(unique) - _MOST_LISTED:,} more." if len(unique) > _MOST_LISTED else ""
        error = cls(str(unique[0]) if len(unique) == 1 else f"{len(unique)} problems:{bullets}")
        error.problems = unique
        return error


class StrategyError(InputError):
    """A strategy failed, or returned something that breaks the plugin contract."""


class MissingFileError(InputError, FileNotFoundError):
    """A file that a description names is not there. It is listed with the description's other problems."""


class ScenmatWarning(UserWarning):
    """The input is legal, but probably not what was meant, or a figure needs care."""


def problems_of(error: ValueError, place: str = "") -> list[Problem]:
    """The problems in any ValueError, placed under `place`."""
    found = error.problems if isinstance(error, InputError) else [Problem("", str(error))]
    return [problem.within(place) for problem in found]


def did_you_mean(word: object, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else all of them."""
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = difflib.get_close_matches(str(word).casefold(), by_folded, n=1)
    if nearest:
        return f"Did you mean {by_folded[nearest[0]]!r}?"
    return f"Choose from: {', '.join(by_folded.values())}."


def warn(message: str) -> None:
    """Issue a `ScenmatWarning` that points at the user's own line."""
    level, frame = 2, sys._getframe(1)
    libraries = {"scenmat", "scenmat_strategies", "pydantic"}
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in libraries:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, ScenmatWarning, stacklevel=level)
