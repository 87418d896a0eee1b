"""The order of the report, and its pages of figures."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from acquisition import Shot
from acquisition.office import Contents, Output
from tui.figures.curves import curves_figure, reciprocal_figure
from tui.output import printable
from tui.report.drawings import GATHERS_A_PAGE, gathers_figure, line_layout_figure, map_figure
from tui.report.listings import add_edits, add_findings, add_log, add_remarks, add_summary
from tui.report.pages import Pages, open_pages
from tui.report.results import (
    add_results,
    add_sections,
    add_statics,
    add_uphole_figures,
    add_upholes,
)

# Fifteen pages. More would not be read.
_MOST_GATHERS = 60


def write_report(contents: Contents, output: Output, path: Path) -> None:
    drawn = _shots_to_draw(contents)
    if len(drawn) < len(contents.shots):
        output.notes.append(
            f"The report draws {len(drawn)} of {len(contents.shots)} gathers: the readable ones "
            "with findings first, then others at even steps."
        )
    with open_pages(path, f"Field report: {contents.name}") as pages:
        for chapter in (
            *(add_summary, add_findings, add_remarks, add_results, add_upholes, add_log, add_edits),
            *(_add_layout, _add_curves, add_uphole_figures, add_sections, add_statics),
        ):
            with output.leaving_out_on_failure("a chapter of the report"):
                chapter(pages, contents)
        for first in range(0, len(drawn), GATHERS_A_PAGE):
            contents.progress("Drawing gather", first, len(drawn))
            with output.leaving_out_on_failure("a page of gathers in the report"):
                pages.figure(gathers_figure(contents, drawn[first : first + GATHERS_A_PAGE]))


def _add_layout(pages: Pages, contents: Contents) -> None:
    placed = [shot for shot in contents.shots if shot.in_use and shot.placed]
    if any(point.y for shot in placed for point in shot.receivers.values()):
        pages.figure(map_figure(contents, placed))
    for name, shots in contents.shots_by_line.items():
        is_one_line = name in contents.lines or f"{name}a" not in contents.lines
        if is_one_line and (on_line := [shot for shot in shots if shot.placed]):
            pages.figure(line_layout_figure(name, on_line, contents.unit))


def _add_curves(pages: Pages, contents: Contents) -> None:
    for name, times in contents.lines.items():
        title = printable(f"Time-distance curves of line {name}")
        pages.figure(curves_figure(times, contents.unit, title))
    if pairs := contents.review.reciprocals():
        shifts = ", with the proposed time shifts" * bool(contents.pending_shifts)
        pages.figure(reciprocal_figure(pairs, f"Reciprocal times{shifts}"))


def _shots_to_draw(contents: Contents) -> list[Shot]:
    results = contents.review.results
    shots = [
        shot
        for shot in contents.shots
        if all(finding.code != "unreadable" for finding in results[shot.number].findings)
    ]
    chosen: list[Shot] = []
    for verdict in ("reshoot", "warn", "ok"):
        group = [shot for shot in shots if results[shot.number].verdict == verdict]
        count = min(len(group), _MOST_GATHERS - len(chosen))
        chosen += [group[i] for i in np.linspace(0, len(group) - 1, count).round().astype(int)]
    return sorted(chosen, key=lambda shot: shot.number)
