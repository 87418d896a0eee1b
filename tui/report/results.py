"""The report's answers: layers, statics, weathering, upholes and the site map."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from acquisition.office import Contents
from processing.refraction import Interpretation
from processing.units import METRES_PER, length_text
from tui.figures.section import section_figure
from tui.figures.site import site_figure
from tui.figures.statics import statics_figure
from tui.figures.uphole import hole_figure
from tui.figures.weathering import weathering_figure
from tui.output import printable
from tui.report.pages import Pages
from tui.text.site import mistie_lines


def add_results(pages: Pages, contents: Contents) -> None:
    unit = contents.unit
    pages.heading("Field estimates")
    columns = {"Line": 12, "Layer": -5, f"Velocity, {unit}/s": -16, f"Depth to its top, {unit}": 60}
    sections = contents.sections.items()
    pages.table(columns, (row for item in sections for row in _layer_rows(*item, unit)))
    for line, section in sections:
        for warning in section.warnings:
            pages.paragraph(f"Line {line}: {warning.message}.", bullet=True)
        for sentence in _borehole_lines(section, unit):
            pages.paragraph(sentence, bullet=True)
    for line, statics in contents.statics.items():
        for warning in statics.warnings:
            pages.paragraph(f"Statics of line {line}: {warning.message}.", bullet=True)
    for sentence in mistie_lines(contents.site, unit) if contents.site else ():
        pages.paragraph(sentence, bullet=not sentence.startswith(" "))
    for sentence in contents.unanswered.notes:
        pages.paragraph(sentence, bullet=True)
    if not sections:
        pages.paragraph("None: no line has enough picks with positions.")


def _layer_rows(line: str, section: Interpretation, unit: str) -> Iterator[tuple[object, ...]]:
    metres = METRES_PER[unit]
    for layer, velocity in enumerate(section.velocities / metres):
        depths = "the surface"
        if layer:
            known = section.stations.depth[:, layer - 1] / metres
            known = known[np.isfinite(known)]
            depths = "not determined"
            if known.size:
                under = f"under {known.size} of {len(section.stations)} geophones"
                depths = f"{known.min():.1f} to {known.max():.1f}, {under}"
        speed = f"{velocity:.0f}" if np.isfinite(velocity) else "unknown"
        yield line, layer, speed + " (apparent)" * bool(section.apparent[layer]), depths


def _borehole_lines(section: Interpretation, unit: str) -> Iterator[str]:
    check = section.boreholes
    for hole, seismic in zip(check.boreholes, check.seismic, strict=True) if check else ():
        if np.isfinite(seismic):
            drilled, found = (length_text(depth, unit) for depth in (hole.depth, seismic))
            yield f"Borehole {hole.name}: drilled {drilled}, seismic {found}."


def add_sections(pages: Pages, contents: Contents) -> None:
    for name, section in contents.sections.items():
        if section.answered:
            title = printable(f"Section of line {name}, by time-terms")
            pages.figure(section_figure(section, contents.unit, title))
    if contents.site:
        pages.figure(site_figure(contents.site, contents.unit))


def add_upholes(pages: Pages, contents: Contents) -> None:
    weathering, unit = contents.weathering, contents.unit
    if weathering is None:
        return
    pages.heading("Upholes and weathering")
    for sentence in weathering.lines(unit):
        pages.paragraph(sentence, bullet=not sentence.endswith(":"))


def add_uphole_figures(pages: Pages, contents: Contents) -> None:
    weathering, unit = contents.weathering, contents.unit
    for name, hole in weathering.holes.items() if weathering else ():
        pages.figure(hole_figure(hole, unit, printable(name)))
    for name, line in weathering.by_line.items() if weathering else ():
        if line.answered:
            pages.figure(weathering_figure(line, unit, printable(f"Weathering of line {name}")))


def add_statics(pages: Pages, contents: Contents) -> None:
    for name, statics in contents.statics.items():
        pages.figure(statics_figure(statics, contents.unit, printable(f"Statics of line {name}")))
