"""Figures with a slider. Every frame is computed beforehand, so they need no kernel."""

import json
from collections.abc import Mapping, Sequence
from html import escape
from importlib.resources import files

from hazardlib.book.figures import COLOURS, describe
from hazardlib.book.marks import GRID, Mark, Panel
from hazardlib.errors import InputError

_DASHES = ["none", "7 4", "8 3 2 3", "2 3", "9 2 2 2 2 2", "14 4"]  # as in the other figures
_GREY = "#999"


class Slider:
    """A row of panels, and a slider that steps through frames. End a cell with it to show it.

    Parameters
    ----------
    label
        What the slider changes.
    panels
        The axes. They stand side by side, or one above another on a narrow screen.
    frames
        For each position, the text shown beside the slider and a list of marks for each panel.
        All frames have the same marks in the same order; only the numbers differ.
    alt
        What happens as the slider moves, for a reader who cannot see it.
    start
        The number of the frame that is shown first, and printed.

    Examples
    --------
    >>> from hazardlib.book import marks
    >>> frames = {f"{s} a year": [[marks.curve([0, 1], [0, s], "line")]] for s in (1, 2)}
    >>> Slider("slope", [Panel("time", (0, 1), "hazard", (0, 2))], frames, alt="A line tilts.")
    slider: 'slope', 2 frames, starting at '1 a year'
    panel 1: 'hazard' against 'time'
      curve 'line'
        1 a year: 0 to 1, mean 0.5, late 0.67; 0 to 1, mean 0.5, late 0.67
        2 a year: 0 to 1, mean 0.5, late 0.67; 0 to 2, mean 1, late 1.33
    """

    def __init__(
        self,
        label: str,
        panels: Sequence[Panel],
        frames: Mapping[str, Sequence[Sequence[Mark]]],
        *,
        alt: str,
        start: int = 0,
    ) -> None:
        if len(frames) < 2:
            raise InputError("frames needs two entries or more, each with a text of its own.")
        if start not in range(len(frames)):
            raise InputError(f"start must be a frame's number, from 0 to {len(frames) - 1}.")
        if not alt.strip():
            raise InputError("alt is empty. Say what happens as the slider moves.")
        first = _styles(next(iter(frames.values())))
        for text, frame in frames.items():
            if len(frame) != len(panels) or _styles(frame) != first:
                raise InputError(
                    f"The frame {text!r} needs a list of marks for each panel, "
                    "with the kinds, labels and colours of the first frame."
                )
        self.label, self.panels, self.alt, self.start = label, panels, alt, start
        self.texts = list(frames)
        # For each panel and each of its marks, that mark in every frame.
        self._tracks = [list(zip(*by_frame)) for by_frame in zip(*frames.values())]

    def __repr__(self) -> str:
        count, first = len(self.texts), self.texts[self.start]
        lines = [f"slider: {self.label!r}, {count} frames, starting at {first!r}"]
        for number, (panel, tracks) in enumerate(zip(self.panels, self._tracks), 1):
            lines.append(f"panel {number}: {panel.ylabel!r} against {panel.xlabel!r}")
            for track in tracks:
                lines.append(f"  {track[0].kind} {track[0].label!r}")
                summaries = [f"{describe(mark.x)}; {describe(mark.y)}" for mark in track]
                texts = self.texts if len(set(summaries)) > 1 else ["always"]
                lines += [f"    {text}: {summary}" for text, summary in zip(texts, summaries)]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        """JupyterLab strips the style from a notebook not yet trusted, which bares the fallback."""
        panels = "".join(map(self._panel, self.panels, self._tracks))
        text, alt, label = escape(self.texts[self.start]), escape(self.alt), escape(self.label)
        return (
            f'<div class="hl-slider tex2jax_ignore mathjax_ignore">'
            f"<style>{_asset('slider.css')}</style>"
            f'<p class="hl-fallback">Run this cell to see its slider. {alt}</p>'
            f'<div class="hl-live" style="display:none">'
            f'<div class="hl-panels" role="img" aria-label="{alt}">{panels}</div>'
            f'<div class="hl-control"><span>{label}: <b>{text}</b></span>'
            f'<input type="range" min="0" max="{len(self.texts) - 1}" value="{self.start}" '
            f'autocomplete="off" aria-label="{label}" aria-valuetext="{text}" '
            f"data-texts='{_attribute(self.texts)}'></div></div>"
            f"<script>{_asset('slider.js')}</script></div>"
        )

    def _panel(self, panel: Panel, tracks: list[tuple[Mark, ...]]) -> str:
        xs, ys = panel.ticks()
        across, down = panel.across(xs), panel.down(ys)
        grid = [f"M{x:g} 0V{GRID}" for x in across] + [f"M0 {y:g}H{GRID}" for y in down]
        drawing = f'<path class="hl-grid" d="{"".join(grid)}"/>'
        for track in tracks:
            paths = [panel.path(mark) for mark in track]
            moving = f" data-frames='{_attribute(paths)}'" if len(set(paths)) > 1 else ""
            drawing += f'<path {_paint(track[0])} d="{paths[self.start]}"{moving}/>'
        ticks = [_tick("x", "left", x, place) for x, place in zip(xs, across)]
        ticks += [_tick("y", "top", y, place) for y, place in zip(ys, down)]
        legend = "".join(_key(track[0]) for track in tracks if track[0].label)
        return (
            f'<div class="hl-panel"><div class="hl-ylabel">{escape(panel.ylabel)}</div>'
            f'<div class="hl-plot"><svg viewBox="0 0 {GRID} {GRID}" preserveAspectRatio="none">'
            f"{drawing}</svg>{''.join(ticks)}</div>"
            f'<div class="hl-xlabel">{escape(panel.xlabel)}</div>'
            f'<div class="hl-legend">{legend}</div></div>'
        )


def _styles(frame: Sequence[Sequence[Mark]]) -> list[list[tuple[str, str, int | None]]]:
    if any(isinstance(marks, Mark) for marks in frame):
        raise InputError("A frame is a list of lists: put each panel's marks in brackets.")
    return [[(mark.kind, mark.label, mark.colour) for mark in marks] for marks in frame]


def _asset(name: str) -> str:
    return " ".join((files(__package__) / name).read_text("utf-8").split())


def _attribute(texts: list[str]) -> str:
    """JSON that is safe between single quotes."""
    return escape(json.dumps(texts, separators=(",", ":")), quote=False).replace("'", "&#39;")


def _paint(mark: Mark) -> str:
    if mark.colour is None:
        return f'class="hl-{mark.kind} hl-grey" color="{_GREY}"'
    dashes = f' stroke-dasharray="{_DASHES[mark.colour]}"' if mark.kind == "curve" else ""
    return f'class="hl-{mark.kind}" color="{COLOURS[mark.colour]}"{dashes}'


def _tick(axis: str, side: str, value: float, place: float) -> str:
    text = f"{round(value, 12) + 0.0:,g}".replace("-", "−")
    return f'<span class="hl-{axis}tick" style="{side}:{100 * place / GRID:g}%">{text}</span>'


def _key(mark: Mark) -> str:
    sample = {"curve": "M0 6H24", "dots": "M12 6h0", "rule": "M12 0V12", "shade": "M0 0V12H24V0z"}
    swatch = f'<svg width="24" height="12"><path {_paint(mark)} d="{sample[mark.kind]}"/></svg>'
    return f"<span>{swatch} {escape(mark.label)}</span>"
