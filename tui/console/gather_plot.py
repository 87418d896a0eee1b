"""A gather on the canvas: as many traces as fit, and a close-up of the chosen one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from processing import Gather
from processing.picking import Picks
from tui.console.canvas import DOTS_ACROSS, Canvas, Ink
from tui.console.chart import MARGIN, Chart, Range
from tui.console.wiggle_plot import FEWEST_DOTS, draw_picks, draw_wiggles, label_channels
from tui.wiggles import first_break_window, first_motion, scaled_traces

FILTERS = ("off", "high cut", "low cut", "band")

_ZOOM_STEP = 1.5
_FEWEST_SAMPLES = 12
# The filters' cuts, as multiples of the first arrivals' frequency.
_LOW_CUT, _HIGH_CUT = 0.6, 2.5
_CLOSE_UP_SHARE = 0.26
_CLOSE_UP_PERIODS = 1.5
_STEPS_IN_CLOSE_UP = 80


class GatherPlot:
    gather: Gather
    picks: Picks
    window: Range
    """Seconds at the top and the bottom."""

    def __init__(self) -> None:
        self.row = 0
        self.gain, self.polarity, self.filter = 1.0, 1, FILTERS[0]
        self._zoom = self._first = 0
        self._band: Range | None = None
        self._charts: tuple[Chart, Chart] | None = None

    @property
    def channel(self) -> int:
        return int(self.gather.channels[self.row])

    def load(self, gather: Gather, picks: Picks, *, keep_window: bool = False) -> None:
        """With `keep_window` the picture stays still under a pick that is being moved."""
        self.gather, self.picks = gather, picks
        self.row = min(self.row, len(gather.channels) - 1)
        if not keep_window:
            self._framing, self._fill = picks, first_motion(gather, picks)
            self._frame()
        elif not self._close_up[0] <= self._focus() <= self._close_up[1]:
            self._frame()

    def filtered(self, gather: Gather, picks: Picks) -> Gather:
        """The gather as it is shown. Picks are always made on the unfiltered one."""
        if self.filter == "off":
            self._band = None
            return gather
        from processing.reflection.filters import band_pass

        hertz = 1 / _period(gather, picks)
        low = 1.0 if self.filter == "high cut" else _LOW_CUT * hertz
        high = 0.5 / gather.interval if self.filter == "low cut" else _HIGH_CUT * hertz
        self._band = low, high
        samples = np.nan_to_num(gather.samples, posinf=0, neginf=0)
        return replace(gather, samples=band_pass(samples, gather.interval, self._band))

    def choose(self, row: int) -> None:
        self.row = max(0, min(row, len(self.gather.channels) - 1))
        self._frame()

    def zoom_by(self, way: int, most: int) -> None:
        whole = self.window == (self.gather.times[0], self.gather.times[-1])
        if way > 0 or not whole:
            self._zoom = min(self._zoom + way, most)
        self._frame()

    def nudged(self, steps: int) -> float:
        """The pick, moved by whole samples. A new one starts between its neighbours'."""
        gather = self.gather
        samples = round((self._close_up[1] - self._close_up[0]) / gather.interval)
        step = gather.interval * max(samples // _STEPS_IN_CLOSE_UP, 1)
        moved = self._focus() + steps * step * bool(np.isfinite(self.picks.times[self.row]))
        return round(float(np.clip(moved, gather.times[0], gather.times[-1])), 7)

    def at(self, column: int, row: int) -> tuple[int, float] | None:
        """The trace and the time under a cell."""
        for chart in self._charts or ():
            if found := chart.value_at(column, row):
                trace = max(0, min(round(found[0]), len(self.gather.channels) - 1))
                return trace, round(found[1] / 1e3, 6)
        return None

    def draw(self, canvas: Canvas, name: str) -> None:
        split = canvas.width - max(round(_CLOSE_UP_SHARE * canvas.width), MARGIN + 8)
        self._charts = self._draw_spread(canvas, split), self._draw_close_up(canvas, split)
        canvas.write(0, 0, f"{name}, channel {self.channel}: {self._pick_text()}", Ink.ACCENT)
        settings = self._settings_text()
        canvas.write(canvas.width - len(settings), 0, settings)

    def draw_overview(self, canvas: Canvas) -> None:
        """Only the traces, with none of them chosen."""
        self._draw_spread(canvas, canvas.width, top=0, mark=False)

    def _draw_spread(self, canvas: Canvas, width: int, top: int = 1, mark: bool = True) -> Chart:
        count = len(self.gather.channels)
        room = max(1, min(count, (width - MARGIN) * DOTS_ACROSS // FEWEST_DOTS))
        self._first = max(0, min(self._first, self.row, count - room), self.row - room + 1)
        rows = np.arange(self._first, self._first + room)
        span = (rows[0] - 0.5, rows[-1] + 0.5)
        chart = Chart(canvas, span, _in_ms(self.window), top=top, width=width)
        times, traces = self._traces(self.window)
        draw_wiggles(chart, rows, times, traces[rows], self._fill)
        bottom = chart.top + chart.rows
        if mark:
            draw_wiggles(
                chart, np.array([self.row]), times, traces[[self.row]], self._fill, Ink.ACCENT
            )
            canvas.label(chart.column(self.row), bottom, str(self.channel), Ink.CHOSEN)
        draw_picks(chart, rows, self.picks.times[rows] * 1e3)
        for row in rows[self.picks.manual[rows] | np.isnan(self.picks.times[rows])]:
            sign = "x" if np.isnan(self.picks.times[row]) else "m"
            canvas.write(chart.column(row), chart.top, sign, Ink.BAD)
        chart.vertical_scale("ms")
        label_channels(chart, self.gather.channels[rows], self._first)
        more = "←" * (self._first > 0) + "→" * (self._first + room < count)
        canvas.write(0, bottom, f"ch {more}", Ink.ACCENT if more else Ink.FAINT)
        return chart

    def _draw_close_up(self, canvas: Canvas, left: int) -> Chart:
        span = (self.row - 0.5, self.row + 0.5)
        chart = Chart(canvas, span, _in_ms(self._close_up), top=1, left=left)
        times, traces = self._traces(self._close_up, self.row)
        draw_wiggles(chart, np.array([self.row]), times, traces, self._fill)
        if np.isfinite(pick := self.picks.times[self.row] * 1e3):
            draw_picks(chart, np.array([self.row]), np.array([pick]))
            chart.mark(span[1], pick, "◀", Ink.BAD)
        chart.vertical_scale("ms")
        canvas.label(chart.column(self.row), chart.top + chart.rows, "close-up", Ink.FAINT)
        return chart

    def _traces(self, window: Range, row: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        # Scaled by the picks as first shown, so that a trace keeps its size while it is picked.
        times, traces = scaled_traces(self.gather, window, self._framing, row)
        return times * 1e3, traces * self.gain * self.polarity

    def _focus(self) -> float:
        """The chosen trace's pick, or where its neighbours' would put it."""
        picked = np.flatnonzero(np.isfinite(self.picks.times))
        if len(picked):
            return float(np.interp(self.row, picked, self.picks.times[picked]))
        return float(self.gather.times[len(self.gather.times) // 10])

    def _frame(self) -> None:
        first, last = first_break_window(self.gather, self._framing)
        scale, focus = _ZOOM_STEP**-self._zoom, self._focus()
        span = (last - first) * scale
        self.window = self._within(focus - span / 2 if self._zoom > 0 else first, span)
        span = min(_CLOSE_UP_PERIODS * _period(self.gather, self._framing), last - first) * scale
        self._close_up = self._within(focus - span / 2, span)

    def _within(self, top: float, span: float) -> Range:
        first, last = float(self.gather.times[0]), float(self.gather.times[-1])
        span = max(span, _FEWEST_SAMPLES * self.gather.interval)
        top = max(first, min(top, last - span))
        return top, max(min(top + span, last), top + self.gather.interval)

    def _pick_text(self) -> str:
        time, error = self.picks.times[self.row], self.picks.errors[self.row]
        if np.isnan(time):
            return "no pick"
        how = "manual" if self.picks.manual[self.row] else f"± {error * 1e3:.1f}"
        return f"{time * 1e3:.2f} ms {how}"

    def _settings_text(self) -> str:
        parts = [f"gain {self.gain:.3g}"]
        if self._band:
            parts.append("{:.0f}-{:.0f} Hz".format(*self._band))
        if self.polarity < 0:
            parts.append("inverted")
        return " " + ", ".join(parts)


def _period(gather: Gather, picks: Picks) -> float:
    return picks.period or 40 * gather.interval


def _in_ms(window: Range) -> Range:
    return window[0] * 1e3, window[1] * 1e3
