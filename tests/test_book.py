"""The rules that every chapter keeps, and proof that nbval notices a changed figure."""

import ast
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest

from hazardlib.book.figures import summarise

ROOT = Path(__file__).parents[1]
CHAPTERS = {path.stem: nbformat.read(path, 4) for path in sorted(ROOT.glob("chapters/*.ipynb"))}
every_chapter = pytest.mark.parametrize("name", CHAPTERS)


def cells(name, kind):
    return [cell for cell in CHAPTERS[name].cells if cell.cell_type == kind]


def figures(cell):
    return [output.data for output in cell.outputs if "image/png" in output.get("data", {})]


def test_changing_a_plotted_curve_fails_the_notebook(tmp_path):
    source = (
        "import matplotlib.pyplot as plt\nfrom hazardlib.book import setup\nsetup()\n"
        "plt.plot([0, 1, 2, 3], [0, 1.0, 2, 5])\nplt.show()"
    )
    same, changed = tmp_path / "same.ipynb", tmp_path / "changed.ipynb"
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)]), same)
    subprocess.run([sys.executable, ROOT / "tools" / "refresh.py", same], check=True)
    changed.write_text(same.read_text().replace("[0, 1.0, 2, 5]", "[0, 1.1, 2, 5]"))
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "-rA"]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert "PASSED same.ipynb" in report
    assert "FAILED changed.ipynb" in report


@pytest.mark.parametrize("draw", ["plot", "scatter", "bar", "fill_between", "step"])
def test_a_summary_notices_a_reordering_but_not_rounding(draw):
    def summary(y):
        figure, ax = plt.subplots()
        getattr(ax, draw)(np.arange(4), y)
        return summarise(figure)

    y = np.array([1, 4, 2.005, 3])
    assert summary(y) == summary(y * (1 + 1e-12)) == summary(y * (1 - 1e-12))
    assert summary(y) != summary(y[::-1])


@every_chapter
def test_every_cell_is_checked_and_short(name):
    lengths = []
    for cell in cells(name, "code"):
        tags = " ".join(cell.metadata.get("tags", []))
        assert cell.execution_count
        assert "nbval" not in (cell.source + tags).lower()
        assert "skip" not in tags
        assert "raises" not in tags
        assert all(output.get("name") != "stderr" for output in cell.outputs)
        lengths.append(sum(bool(line.strip()) for line in cell.source.splitlines()))
    assert max(lengths) <= 35
    assert np.median(lengths) <= 10


@every_chapter
def test_every_figure_has_a_caption_alternative_text_and_a_summary(name):
    for cell in cells(name, "code"):
        for figure in figures(cell):
            assert cell.metadata.mystnb.figure.caption
            assert cell.metadata.mystnb.image.alt
            assert "mean" in figure["text/plain"]


@every_chapter
def test_the_asserted_numbers_are_the_ones_in_the_prose(name):
    captions = [str(cell.metadata.get("mystnb", "")) for cell in cells(name, "code")]
    prose = " ".join([cell.source for cell in cells(name, "markdown")] + captions)
    prose = prose.replace("−", "-").replace("\\%", "%").replace("{,}", ",")
    for cell in cells(name, "code"):
        for node in ast.walk(ast.parse(cell.source)):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "quoted":
                for key in getattr(node.args[0], "keys", []):
                    assert getattr(key, "value", "").replace("−", "-") in prose


def test_lessons_end_with_a_summary_and_solved_exercises():
    lessons = set(CHAPTERS) - {"index", "which-method"}
    total = 0
    for name in lessons:
        prose = "\n".join(cell.source for cell in cells(name, "markdown"))
        exercises = prose.count("{exercise}") + prose.count("{exercise-start}")
        assert "## What to remember" in prose, name
        assert prose.count("{solution-start}") == exercises >= 3, name
        total += exercises
    assert total >= 40
