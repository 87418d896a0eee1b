"""The values that a pattern asks for, as people type them."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import Any, Literal

from acquisition.errors import SurveyError
from processing.constants import SLOWEST_GROUND
from processing.units import METRES_PER

Kind = Literal["count", "number", "length", "lengths", "velocities", "choice"]

MAX_VALUES = 10_000
"""More channels, shots or list items than this are a slip of the finger."""

_LARGEST = 1e7
"""Metres, or metres a second: no line is longer than a quarter of the globe."""


@dataclass(frozen=True)
class Parameter:
    """One field of a pattern's form, and one option of its command."""

    name: str
    label: str
    kind: Kind
    """A list ("lengths", "velocities") is typed as "5, 10, 15", "11x220" or "0:100:25"."""
    help: str
    default: str = ""
    """As typed by a crew that works in metres. Empty means that the pattern works it out."""
    default_feet: str | None = None
    required: bool = False
    choices: tuple[str, ...] = ()
    sign: Literal["positive", "zero or more", "any"] = "positive"

    def default_text(self, unit: str = "m") -> str:
        """What the form starts with."""
        return self.default_feet if unit == "ft" and self.default_feet else self.default

    def unit_text(self, unit: str = "m") -> str:
        """What to print after the field."""
        return {"length": unit, "lengths": unit, "velocities": f"{unit}/s"}.get(self.kind, "")

    def parse(self, text: str, unit: str = "m") -> Any:
        """The value in metres and seconds, or None for an empty field that may be empty."""
        text = text.strip() or self.default_text(unit)
        if not text:
            if self.required:
                raise SurveyError(f"{self.label} is needed. {self.help}")
            return None
        if self.kind == "choice":
            if text.lower() not in self.choices:
                raise self._refusal(text, f"Choose {' or '.join(self.choices)}")
            return text.lower()
        if self.kind == "count":
            if not re.fullmatch(r"[0-9]{1,9}", text) or not 0 < int(text) <= MAX_VALUES:
                raise self._refusal(text, f"Give a whole number from 1 to {MAX_VALUES}")
            return int(text)
        scale = 1.0 if self.kind == "number" else METRES_PER[unit]
        if self.kind in ("number", "length"):
            return scale * self._signed(self._number(text))
        items = re.split(r"[,;\s]+", re.sub(r"\s*([x*:])\s*", r"\1", text.lower()).strip(",; "))
        values = [scale * self._signed(value) for item in items for value in self._expand(item)]
        if self.kind == "velocities" and any(value < SLOWEST_GROUND for value in values):
            remedy = f"No ground is so slow: give {unit}/s, with no thousands mark"
            raise self._refusal(text, remedy)
        return tuple(values)

    def _expand(self, item: str) -> list[float]:
        if repeated := re.fullmatch(r"([0-9]{1,4})[x*](.+)", item):
            return int(repeated[1]) * [self._number(repeated[2])]
        if item.count(":") != 2:
            return [self._number(item)]
        first, last, step = map(self._number, item.split(":"))
        if not step or abs(last - first) > MAX_VALUES * abs(step):
            raise self._refusal(item, "A range is first:last:step; give a larger step")
        step = math.copysign(step, last - first)
        return [first + n * step for n in range(math.floor((last - first) / step + 1e-9) + 1)]

    def _number(self, text: str) -> float:
        try:
            value = float(text.replace("\N{MINUS SIGN}", "-"))
        except ValueError:
            raise self._refusal(text, "Give a number with no unit, such as 2.5") from None
        if not abs(value) < _LARGEST:
            raise self._refusal(text, "Give a number of ordinary size")
        return value

    def _signed(self, value: float) -> float:
        if self.sign == "positive" and value < 0.01:
            raise self._refusal(f"{value:g}", "It must be 0.01 or more")
        if self.sign == "zero or more" and value < 0:
            raise self._refusal(f"{value:g}", "It must be 0 or more")
        return value

    def _refusal(self, text: str, remedy: str) -> SurveyError:
        return SurveyError(f"{self.label} cannot be {text!r}. {remedy}.")
