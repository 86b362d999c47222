"""The command."""

import io
import os
import subprocess
import sys
from inspect import signature
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from saved_files import hmd_text

import hazardlib as hl
from hazardlib.arguments import flag_for
from hazardlib.cli import main

TABLE = "age,deaths,exposure\n0,10,1000\n1,16,800\n2,18,600\n3,16,400\n4,10,200\n"
RATES = [0.01, 0.02, 0.03, 0.04, 0.05]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("table.csv").write_text(TABLE)


def run(line):
    return main([*line.split(), "--bandwidth", "2.5"])


def test_writes_the_curve_and_the_plot(capsys):
    assert run("table.csv -o curve.csv --plot curve.png --log --level 0.9") == 0
    expected = hl.hazard(hl.read("table.csv"), bandwidth=2.5).to_frame(level=0.9)
    pd.testing.assert_frame_equal(pd.read_csv("curve.csv"), expected)
    assert Path("curve.png").read_bytes().startswith(b"\x89PNG")
    assert sorted(os.listdir()) == ["curve.csv", "curve.png", "table.csv"]
    out, err = capsys.readouterr()
    assert "5 cells" in out and "Wrote curve.csv" in out and not err
    assert run("table.csv -o curve.csv") == 0
    assert "Replaced curve.csv" in capsys.readouterr().out


def test_other_outputs(capsys):
    assert run("table.csv -o curve.xlsx") == run("table.csv -o curve.tsv") == 0
    np.testing.assert_allclose(pd.read_excel("curve.xlsx")["hazard"], RATES)
    np.testing.assert_allclose(pd.read_csv("curve.tsv", sep="\t")["hazard"], RATES)
    capsys.readouterr()
    assert run("table.csv --at 2.25") == 0
    assert "0.0275" in capsys.readouterr().out


def test_runs_as_a_module_in_a_pipe():
    command = [sys.executable, "-m", "hazardlib", "-", "-o", "-", "--bandwidth", "2.5"]
    root = {"PYTHONPATH": str(Path(hl.__file__).parents[1])}
    done = subprocess.run(
        command, input=TABLE, capture_output=True, text=True, check=True, env=os.environ | root
    )
    np.testing.assert_allclose(pd.read_csv(io.StringIO(done.stdout))["hazard"], RATES)


def test_offers_every_option_of_the_library(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--help"])
    text = capsys.readouterr().out.replace("--no-", "--")
    for function in (hl.read, hl.read_hmd, hl.hazard):
        for name, parameter in signature(function).parameters.items():
            assert parameter.kind is not parameter.KEYWORD_ONLY or flag_for(name) in text


def test_messages_are_single_lines_that_name_flags(capsys):
    rows = "".join(f"{i + 1},{1 + i % 2},{'ab'[i % 3 > 0]}\n" for i in range(30))
    Path("trial.csv").write_text("time,status,arm\n" + rows + "NA,1,b\n")
    for options, status, start, flag in (
        ("", 1, "error: trial.csv: ", "--drop-invalid."),
        ("--drop-invalid", 1, "error: trial.csv: ", "--event-value 2"),
        ("--drop-invalid --event-value 2 --where arm=b", 0, "warning: ", "line 32"),
    ):
        assert run(f"trial.csv {options}") == status
        out, err = capsys.readouterr()
        assert err.startswith(f"hazardlib: {start}") and flag in err and err.count("\n") == 1
    assert "20 records" in out


def test_a_pair_of_hmd_files():
    ages = ["0", "1", "2", "3", "4+"]
    years = ["2020", "2021", "2022"]
    Path("d.txt").write_text(hmd_text("X, Deaths", years, ages, lambda y, a, s: (a + 1) * (y + s)))
    Path("e.txt").write_text(hmd_text("X, Exposure to risk", years, ages, lambda y, a, s: 200))
    assert run("d.txt e.txt --year 2020:2022 --sex male --between 0 4 -o curve.csv") == 0
    np.testing.assert_allclose(pd.read_csv("curve.csv")["hazard"], RATES[:4])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("absent.csv", "absent.csv: No such file"),
        ("table.csv -o ./table.csv", "never overwritten"),
        ("table.csv -o link.csv", "never overwritten"),
        ("table.csv -o a.svg --plot a.svg", "the same file"),
        ("table.csv -o nowhere/a.csv", "does not exist"),
        ("table.csv -o .", "is a folder"),
        ("table.csv -o a.png", "use --plot"),
        ("table.csv -o a.csv --plot a.doc", ".png, .pdf or .svg"),
        ("table.csv -o a.csv --kernel sextik", "Did you mean 'sextic'"),
        ("table.csv --level 95", "--level must lie between"),
        ("table.csv --year 2020", "--where"),
        ("table.csv table.csv --pool", "--pool is not for a pair"),
    ],
)
def test_refusals_write_nothing(line, message, capsys):
    os.link("table.csv", "link.csv")
    assert run(line) == 1
    out, err = capsys.readouterr()
    assert message in err and err.count("\n") == 1 and not out
    assert sorted(os.listdir()) == ["link.csv", "table.csv"]
    assert Path("table.csv").read_text() == TABLE


@pytest.mark.parametrize("line", ["", "a b c", "table.csv --where sex", "table.csv --colour"])
def test_wrong_options_take_one_line(line, capsys):
    with pytest.raises(SystemExit, match="2"):
        run(line)
    assert capsys.readouterr().err.count("\n") == 1


def test_a_full_disk_leaves_the_old_files(monkeypatch, capsys):
    written = []

    def room_for_one(descriptor):
        written.append(descriptor)
        if len(written) > 1:
            raise OSError(28, "No space left on device")

    Path("curve.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", room_for_one)
    assert run("table.csv -o curve.csv --plot curve.svg") == 1
    assert "curve.svg: No space left" in capsys.readouterr().err
    assert sorted(os.listdir()) == ["curve.csv", "table.csv"]
    assert Path("curve.csv").read_text() == "old"
