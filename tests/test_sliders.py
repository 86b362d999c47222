"""Sliders: what they draw, what nbval compares, and what they refuse."""

import json
import re

import numpy as np
import pytest
from bs4 import BeautifulSoup

from hazardlib import InputError
from hazardlib.book import Panel, Slider, marks

UNIT = Panel("time", (0, 1), "hazard", (0, 1))


def tilting(slopes=(0.2, 0.5, 1), label="line", **options):
    t = np.linspace(0, 1, 5)
    frames = {
        f"{label} {number}": [[marks.dots(t, t), marks.curve(t, slope * t, label)]]
        for number, slope in enumerate(slopes)
    }
    panel = Panel(label, (0, 1), label, (0, 1))
    return Slider(label, [panel], frames, **{"alt": label, **options})


def parsed(slider):
    return BeautifulSoup(slider._repr_html_(), "html.parser")


@pytest.mark.parametrize(
    ("mark", "path"),
    [
        (marks.curve([0, 0.5, 1], [0, 1, 0.5]), "M0 500l250-500 250 250"),
        (marks.curve([0, 0.2, 0.5, 1], [0, 0, np.nan, 1]), "M0 500l100 0M500 0l0 0"),
        (marks.curve([0, 1], [np.nan, np.nan]), ""),
        (marks.curve([0, 1], [0, 1e300]), "M0 500l500-10000"),
        (marks.dots([0.1, 0.2], [0.9, np.nan]), "M50 50h0"),
        (marks.rule(0.5), "M250 0V500"),
        (marks.shade([0, 0.8], [0.1, 1]), "M0 0V500H50V0zM400 0V500H500V0z"),
        (marks.shade([], []), ""),
    ],
)
def test_marks_are_drawn_where_their_numbers_say(mark, path):
    assert UNIT.path(mark) == path


def test_logarithmic_axes_space_ratios_evenly_and_leave_out_zero():
    panel = Panel("b", (1, 100), "score", (0.01, 1), log_x=True, log_y=True)
    assert panel.path(marks.dots([10, 0, 10], [0.1, 0.1, 0])) == "M250 250h0"
    assert list(panel.ticks()[0]) == [1, 2, 5, 10, 20, 50, 100]


def test_a_tick_stands_at_its_value():
    ticks = {tick.text: tick["style"] for tick in parsed(tilting()).select(".hl-ytick")}
    assert ticks["0"] == "top:100%"
    assert ticks["0.8"] == "top:20%"


def test_the_first_frame_needs_no_script_and_still_marks_are_stored_once():
    page = parsed(tilting(start=1))
    (moving,) = page.select("[data-frames]")
    frames = json.loads(moving["data-frames"])
    assert len(set(frames)) == 3
    assert moving["d"] == frames[1]
    assert page.select_one(".hl-control b").text == "line 1"
    assert not re.search(r"https?:|src=|url\(", str(page))


def test_nbval_sees_a_change_in_any_frame_but_not_rounding():
    slopes = np.array([0.2, 0.5, 1])  # 0.5 puts points half way between two grid lines
    for view in (repr, Slider._repr_html_):
        assert view(tilting(slopes * (1 + 1e-12))) == view(tilting(slopes * (1 - 1e-12)))
        assert view(tilting(slopes)) != view(tilting([0.2, 0.5, 0.95]))


def test_labels_stay_text():
    label = """Smith's "b" <b>&amp; t < 5</b>"""
    page = parsed(tilting(label=label))
    assert [tag.name for tag in page.find_all()] == [t.name for t in parsed(tilting()).find_all()]
    for part in (".hl-xlabel", ".hl-ylabel", ".hl-legend"):
        assert page.select_one(part).text.strip() == label
    assert page.select_one("[role=img]")["aria-label"] == page.input["aria-label"] == label
    assert json.loads(page.input["data-texts"])[2] == f"{label} 2"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: tilting([1]), "two entries"),
        (lambda: tilting(start=3), "from 0 to 2"),
        (lambda: tilting(alt=" "), "alt is empty"),
        (lambda: marks.curve([0, 1], [0]), "one length"),
        (lambda: marks.curve([0], [0], colour=6), "colour"),
        (lambda: Panel("x", (1, 0), "y", (0, 1)), "xlim"),
        (lambda: Panel("x", (0, 1), "y", (0, 1), log_y=True), "ylim"),
        (lambda: Slider("b", [UNIT], {"1": [[marks.rule(0)]], "2": [[]]}, alt="a"), "frame '2'"),
        (lambda: Slider("b", [UNIT], {"1": [[], []], "2": [[], []]}, alt="a"), "each panel"),
        (lambda: Slider("b", [UNIT], {k: [marks.rule(0)] for k in "12"}, alt="a"), "brackets"),
    ],
)
def test_bad_input_is_explained(make, message):
    with pytest.raises(InputError, match=message):
        make()
