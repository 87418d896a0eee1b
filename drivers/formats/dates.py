"""Dates as recorders write them, in any order and in the language of the recorder's PC."""

# ruff: noqa: RUF001

from __future__ import annotations

import re
import unicodedata
from datetime import datetime, timedelta

# The beginnings of the months' names, without accents, in the languages of Europe and in Turkish
# and Indonesian. The longest that fits wins: "marras" is the Finnish November.
_MONTH_NAMES = (
    "jan ene gen jaan ian sty led sij oca tammi янв січ ιαν",
    "feb fev veeb lut uno velj sub helmi фев лют φεβ",
    "mar mrz mrt maa maer mac bre ozu maalis мар бер μαρ",
    "apr avr abr kwi dub tra nis huhti апр кві απρ",
    "may mai mag mei maj kve svi touko маи мая тра μαι",
    "jun juin giu juun iun cze cvn cerven haz kesa июн чер ιουν",
    "jul juil lug juul iul lip cvc cervenec cervence tem heina июл лип ιουλ",
    "aug aou ago agu ags agt avg ogo sie srp kol elo авг сер αυγ",
    "sep set szep wrz zar ruj eyl syys сен вер σεπ",
    "oct okt ott out paz rij eki loka окт жов οκτ",
    "nov noi nop lis stu kas marras ноя лис νοε",
    "dec dez dic des det gru pro ara joulu дек гру δεκ",
)
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_CLOCK = re.compile(
    r"(\d{1,2})\s*[:h.\-]\s*(\d{1,2})(?:\s*[:m.\-]\s*(\d{1,2})(?:[.,:](\d{1,9}))?)?\s*([ap]\.?m)?",
    re.I | re.ASCII,
)
_PACKED_CLOCK = re.compile(r"(\d\d)(\d\d)(\d\d)?(?:[.,](\d{1,9}))?()$", re.ASCII)
_CLOCK_IN_DATE = re.compile(r"(?<![\d:])\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?:\s*[AP]M)?", re.I)
# Digital field recording began in the 1960s, so a two-digit year from 60 on is of that century.
_FIRST_YEAR = 60


def full_year(year: int) -> int:
    if year >= 100:
        return year
    return year + (1900 if year >= _FIRST_YEAR else 2000)


def from_day_of_year(year: int, day: int, hour: int, minute: int, second: int) -> datetime | None:
    """A time from the fields of a binary header, or None if they make none."""
    year = full_year(year)
    if not (1900 < year < 2200 and 1 <= day <= 366 and 0 <= hour < 24):
        return None
    if not (0 <= minute < 60 and 0 <= second <= 60):
        return None
    return datetime(year, 1, 1, hour, minute) + timedelta(days=day - 1, seconds=second)


def parse_time(date: str, clock: str) -> datetime | None:
    """The time that two header strings give; None unless both can be read.

    A date in figures is day first, as the SEG-2 standard has it, unless that is impossible.
    """
    date = date.partition("\n")[0]
    if inside := _CLOCK_IN_DATE.search(date):
        date, clock = date.replace(inside[0], " "), clock or inside[0]
    day = _year_month_day(date)
    time = _PACKED_CLOCK.match(clock.strip()) or _CLOCK.match(clock.strip())
    if day is None or time is None:
        return None
    hour, minute, second = (int(part or 0) for part in time.groups()[:3])
    if time[5]:
        hour = hour % 12 + (12 if time[5][0] in "pP" else 0)
    microsecond = int((time[4] or "").ljust(6, "0")[:6])
    try:
        found = datetime(full_year(day[0]), day[1], day[2], hour, minute, second, microsecond)
    except ValueError:
        return None
    return found if found.year > 1900 else None


def _year_month_day(date: str) -> tuple[int, int, int] | None:
    plain = "".join(
        letter
        for letter in unicodedata.normalize("NFKD", date.lower())
        if not unicodedata.combining(letter)
    )
    figures = re.findall(r"[0-9]{1,8}", plain)
    months = list(filter(None, map(_month, re.findall(r"[^\W\d_]+", plain))))
    if len(figures) == 1 and len(packed := figures[0]) == 8:
        year_first = packed[:2] in ("19", "20") and int(packed[4:6]) <= 12
        cut = 4 if year_first else 2
        figures = [packed[:cut], packed[cut : cut + 2], packed[cut + 2 :]]
    numbers = [int(figure) for figure in figures]
    if months and len(numbers) == 2:
        day, year = reversed(numbers) if numbers[0] > 31 else numbers
        return year, months[-1], day
    if len(numbers) < 3:
        return None
    first, second, third = numbers[:3]
    if first > 31:
        return first, second, third
    return (third, first, second) if second > 12 else (third, second, first)


def _month(word: str) -> int | None:
    return next((_MONTHS[word[:n]] for n in range(8, 2, -1) if word[:n] in _MONTHS), None)
