"""However a file is saved, it gives the clean file's result or a message that names the cause."""

import bz2
import gzip
import io
import lzma
import struct
import warnings
import zipfile
from datetime import datetime

import pandas as pd
import pytest
import rdata
from hypothesis import given, settings
from hypothesis import strategies as st
from saved_files import cells, read, spells, workbook

import hazardlib as hl
from hazardlib import limits

CLEAN = "id,time,status\nZoë,1250.5,1\nb,3.25,0\nc,7,1\n"
SPELLS = [(0, 1250.5, True), (0, 3.25, False), (0, 7, True)]
ROWS = [["id", "time", "status"], ["a", 1250.5, 1], ["b", 3.25, 0], ["c", 7, 1]]
FRAME = pd.DataFrame(ROWS[1:], columns=ROWS[0])


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return buffer.getvalue()


SAME = {
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
    "cp1252": CLEAN.encode("cp1252"),
    "shift-jis": CLEAN.replace("Zoë", "山田太郎の表").encode("cp932"),
    "cyrillic": CLEAN.replace("Zoë", "Иванова").encode("cp1251"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    **{f"separator {mark!r}": CLEAN.replace(",", mark) for mark in (";", "\t", "|", "   ", ", ")},
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "thousands points": "time;status\n1.250,5;1\n3,25;0\n7;1\n",
    "thousands commas": 'time,status\n"1,250.5",1\n3.25,0\n7,1\n',
    "thousands spaces": "time;status\n1\u202f250,5;1\n3,25;0\n7;1\n",
    "swiss": "time;status\n1'250.5;1\n3.25;0\n7;1\n",
    "quoted decimal commas": 'time,status\n"1250,5",1\n"3,25",0\n7,1\n',
    "exponents": "time,status\n1.2505E+03,1.0\n325e-2,0.0\n７,1.0\n",
    "titles": 'Time to event, by status\n"Trial 5\nTime,12:00\n\n' + CLEAN,
    "comments": "# time, status\n# made in 2020\n" + CLEAN,
    "group headings": "who,outcome,\n" + CLEAN,
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "blank rows": "\n\n" + CLEAN.replace("\nb", "\n\n,,\n  \nb") + ",,\n",
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators below": "time,status\n1250.5,1,\n3.25,0,\n7,1,\n",
    "letter case": CLEAN.upper(),
    "units in headings": CLEAN.replace("time", "Survival time (days)"),
    "heading on two lines": CLEAN.replace("time", '"Survival\ntime"'),
    "spaces round quotes": '"time" , "status"\n"1250.5" , "1"\n3.25 , 0\n7 , 1\n',
    "line break in a cell": CLEAN.replace("Zoë", '"two\nlines, and ""quotes"""'),
    "repeated header": CLEAN.replace("\nc", "\nid,time,status\nc"),
    "R write.csv": '"","time","status"\n"1",1250.5,TRUE\n"2",3.25,FALSE\n"3",7,TRUE\n',
    "R write.table": '"time" "status"\n"1" 1250.5 1\n"2" 3.25 0\n"3" 7 1\n',
    "R with commas": '"time","status"\n"1",1250.5,1\n"2",3.25,0\n"3",7,1\n',
    "SAS listing": "The SAS System\n\nObs   time  status\n\n 1  1250.5  1\n 2  3.25  0\n 3  7  1\n",
    "markdown": "```\n| time | status |\n|---|--:|\n| 1250.5 | 1 |\n| 3.25 | 0 |\n| 7 | 1 |\n```\n",
    "copied column": "time,status,time\n1250.5,1,1250.5\n3.25,0,3.25\n7,1,7\n",
    "other headings repeat": "x,time,status,x\n1,1250.5,1,2\n1,3.25,0,3\n1,7,1,4\n",
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zip": zipped(data=CLEAN),
    "excel": workbook(data=ROWS),
    "excel with notes": workbook(
        notes=[["time", "days from entry"]], data=[["Trial"], [], *([None, *row] for row in ROWS)]
    ),
    "excel text": workbook(data=[["time", "status"], ["1250,5", True], [3.25, "no"], ["7", 1]]),
}


@pytest.mark.parametrize("name", SAME)
def test_gives_the_clean_result_without_a_warning(name):
    assert spells(read(SAME[name])) == SPELLS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN + "Total,1260.75,2\n", "line 5: a total"),
        (CLEAN + "Total,,\n", "line 5: a total"),
        (CLEAN + "\nSource: a registry, 2020\n", "line 6: text below the data"),
        (CLEAN + "These figures are not final\n* or so\n", "lines 5, 6: text below"),
        (CLEAN.replace("\nZ", "\n,days,\nZ"), "line 2: it holds units"),
        ("time,status,remark\n1250.5,1\n3.25,0,moved\n7,1,\n", "fewer cells.* line 2"),
        ("a,1,1\n" + CLEAN, "numbers above the headings in line 2"),
        (workbook(data=[*ROWS, ["Total", 1260.75, 2]]), "row 5: a total"),
    ],
    ids=range(8),
)
def test_rows_left_out_are_named(content, message):
    with pytest.warns(hl.DataWarning, match=message):
        assert spells(read(content)) == SPELLS


def test_a_covariate_called_total_is_not_a_total():
    assert len(read("operation,time,status\ntotal,3,1\npartial,4,0\ntotal,7,1\n")) == 3
    assert len(read("disease,time,status\nAML,3,1\nAML,5,0\nALL,7,1\n")) == 3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (" \n\n", "is empty"),
        ("time,status\n", "no rows of data"),
        ("1,1\n2,0\n", "no row of headings"),
        (bytes(range(256)) * 9, "binary"),
        (b"\0" * 99, "binary"),
        (b"%PDF-1.4", "a PDF"),
        (b"$FL2@(#)", "SPSS"),
        ('[{"time": 1}]', "JSON"),
        ("<!DOCTYPE html>\n<p>Log in</p>", "web page"),
        (workbook(data=ROWS)[:900], "damaged"),
        (gzip.compress(CLEAN.encode())[:-9], "damaged"),
        (b"\xd0\xcf\x11\xe0" + b"x" * 600, "Excel workbook but cannot be read"),
        (zipped(a=CLEAN, b=CLEAN), "holds 'a', 'b'"),
        (zipped(mimetype="spreadsheet"), "Save it as .xlsx"),
        (workbook(data=[]), "no table"),
        ("time,status\n1,5,1\n2,5,0\n", "more cells than the 2 headings in lines 2, 3"),
        ("id time status\n1 2 1\n2 0\n3 4 1\n", "fewer cells.* line 3"),
        ('id,time,status\n"a,1,1\nb,2,0\n', "line 2.*quotation mark"),
        ('time,status,site\n1,1,a\n2,0,"\n3,1,"\n', "line 3.*holds whole rows"),
        ("time,status,time\n1,1,2\n", "'time' is repeated"),
        ("foo,bar\n1,2\n", "among 'foo', 'bar'.*exit=NAME"),
        ("time,status\n1.5,1\n\n1_0,0\n", "'1_0', which is not a number, in line 4"),
        ("time;status\n1.5;1\n2.5;1\n3,5;0\n", "'3,5', which is not a number"),
    ],
    ids=range(24),
)
def test_refusals_name_the_cause(content, message):
    with pytest.raises(hl.InputError, match=message):
        read(content)


@pytest.mark.parametrize(("mark", "separator"), [".;", ",;", ".\t", ",\t", ".,"])
def test_three_digits_after_a_mark_are_ambiguous(mark, separator):
    text = f"age;deaths;exposure\n60;3;1{mark}250\n61;4;980\n".replace(";", separator)
    with pytest.raises(hl.InputError, match=r"250' in column 'exposure', line 2, .*decimal="):
        read(text)
    assert read(text, decimal=mark).exposure.tolist() == [1.25, 980]
    assert read(text, decimal=".,".replace(mark, "")).exposure.tolist() == [1250, 980]


def test_a_neighbours_decimal_point_does_not_overrule_signs_of_thousands():
    with pytest.raises(hl.InputError, match="is ambiguous"):
        read("age\tdeaths\texposure\n60\t1.250\t9000.5\n61\t980\t8000.5\n")


@pytest.mark.parametrize(
    ("text", "exposure"),
    [
        ("age,deaths,exposure\n60,3,1.250\n61,4,2.500\n", [1.25, 2.5]),
        ('age,deaths,exposure\n60,3,"1,250"\n61,4,980\n', [1250, 980]),
        ("age;deaths;exposure\n60;3;1.250\n61;4;0.980\n", [1.25, 0.98]),
        ("age;deaths;exposure\n60;3;1.250\n61;4;1.000.980\n", [1250, 1000980]),
        ("age;deaths;exposure;rate\n60;3;1.250;2,4\n61;4;980;4,1\n", [1250, 980]),
        ('age,deaths,exposure\n60,3,"12,34,567"\n61,4,980\n', [1234567, 980]),
    ],
)
def test_the_file_may_settle_the_decimal_mark(text, exposure):
    assert read(text).exposure.tolist() == exposure


@pytest.mark.parametrize(
    ("word", "encoding"), [("zemřel", "cp1250"), ("умер", "cp1251"), ("死亡", "cp932")]
)
def test_the_callers_words_settle_the_code_page(word, encoding):
    content = f"time,status\n1,{word}\n2,x\n".encode(encoding)
    assert read(content, event_value=word).event.tolist() == [True, False]


def test_several_sheets_need_a_choice():
    content = workbook(Men=ROWS[:3], Women=ROWS)
    with pytest.raises(hl.InputError, match=r"'Men', 'Women'.*sheet='Men'"):
        read(content)
    assert spells(read(content, sheet="women")) == spells(read(content, sheet=1)) == SPELLS
    with pytest.raises(hl.InputError, match="no sheet 'All'"):
        read(content, sheet="All")


def test_paths_open_files_and_frames_agree(tmp_path):
    path = tmp_path / "données (2).XLS"  # text, whatever its name says
    path.write_text(CLEAN, encoding="utf-8")
    with path.open(encoding="utf-8") as stream:
        for source in (path, str(path), stream, FRAME, FRAME.convert_dtypes(), FRAME.astype(str)):
            assert spells(hl.read(source)) == SPELLS
    with pytest.raises(hl.InputError, match=r"données \(2\).XLS: There is no column 'tme'.*'time'"):
        hl.read(path, exit="tme")
    with pytest.raises(FileNotFoundError):
        hl.read(tmp_path / "absent.csv")
    for source, message in ((tmp_path, "folder"), (CLEAN, "not a path"), (5, "not a int")):
        with pytest.raises(hl.InputError, match=message):
            hl.read(source)


def test_a_frame_is_not_changed_and_its_index_may_hold_ages():
    frame = pd.DataFrame({"deaths": [1, 2], "exposure": [9, 8]}, pd.Index([61, 60], name="age"))
    before = frame.copy()
    assert cells(hl.read(frame)) == ([60, 61, 62], [2, 1], [8, 9])
    pd.testing.assert_frame_equal(frame, before)


def test_stata_and_r_files(tmp_path):
    FRAME.to_stata(tmp_path / "a.dta", write_index=False)
    FRAME.to_stata(tmp_path / "b.dta", write_index=False, version=118)
    rdata.write_rds(tmp_path / "c.rds", FRAME)
    rdata.write_rda(tmp_path / "d.rda", {"trial": FRAME, "n": 3})
    for name in ("a.dta", "b.dta", "c.rds", "d.rda"):
        assert spells(hl.read(tmp_path / name)) == SPELLS


def test_dates_and_time_differences_of_r():
    def words(*numbers):
        return struct.pack(f">{len(numbers)}i", *numbers)

    def text(word):
        return words(0x40009, len(word)) + word.encode()

    def attributes(pairs):
        tagged = (
            words(0x402, 1) + text(name) + words(16, len(values)) + b"".join(map(text, values))
            for name, values in pairs.items()
        )
        return b"".join(tagged) + words(254)

    def number(value, pairs):
        return words(0x30E, 1) + struct.pack(">d", value) + attributes(pairs)

    def rds(**columns):
        frame = {"names": list(columns), "class": ["data.frame"], "row.names": ["1"]}
        start = b"X\n" + words(2, 0x40000, 0x20300, 0x313, len(columns))
        return start + b"".join(columns.values()) + attributes(frame)

    day = number(18262, {"class": ["Date"]})
    noon = number(18272.5 * 86400, {"class": ["POSIXct", "POSIXt"]})
    assert spells(read(rds(entry=day, exit=noon))) == [(0, 10.5, True)]
    weeks = number(3, {"class": ["difftime"], "units": ["weeks"]})
    assert spells(read(rds(futime=weeks))) == [(0, 21, True)]


def test_excel_dates_and_groups_that_became_dates():
    rows = [["start", "end", "event"], [datetime(2020, 2, 1), datetime(2020, 3, 1, 12), 1]]
    assert spells(read(workbook(data=rows))) == [(0, 29.5, True)]
    rows = [["age", "deaths", "exposure"], [0, 1, 9], [datetime(2020, 1, 4), 1, 9]]
    with pytest.raises(hl.InputError, match="takes an age group such as 1-4"):
        read(workbook(data=rows))


def test_limits(monkeypatch, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(hl.InputError, match="limit of 500,000,000"):
        hl.read(tmp_path / "huge.csv")
    long = CLEAN + "d,1,1\n" * 2000
    for limit, value, contents in (
        ("MAX_FILE_BYTES", 1000, [long, gzip.compress(long.encode()), zipped(a=long)]),
        ("MAX_FILE_CELLS", 8, [CLEAN, long, workbook(data=ROWS)]),
        ("MAX_FILE_COLUMNS", 2, [CLEAN]),
    ):
        with monkeypatch.context() as patch:
            patch.setattr(limits, limit, value)
            for content in contents:
                with pytest.raises(hl.InputError, match=f"limit of {value:,}"):
                    read(content)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"exit": [1, 2]}, "heading of a column"),
        ({"event": True}, "heading of a column"),
        ({"exit": "time", "duration": "time"}, "not both"),
        ({"exit": "time", "event": "time"}, "named twice"),
        ({"exit": "time", "age": "id"}, "one kind only"),
        ({"decimal": ";"}, "not known"),
        ({"separator": ";;"}, "one character"),
        ({"encoding": "klingon"}, "not known"),
        ({"encoding": "ascii"}, "not ascii text"),
        ({"where": "id=b"}, "must map"),
        ({"sheet": "data"}, "Only workbooks"),
        ({"pool": "no"}, "True or False"),
        ({"unit": "years"}, "plain numbers"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(hl.InputError, match=message):
        read(CLEAN, **options)


@given(
    st.lists(st.tuples(st.floats(1e-6, 1e9), st.booleans()), min_size=1, max_size=20),
    st.sampled_from([",.", ";,", ";.", "\t.", "\t,", " ."]),
    st.sampled_from(["utf-8", "utf-16", "cp1252"]),
)
def test_what_pandas_writes_comes_back_exactly(rows, marks, encoding):
    text = pd.DataFrame(rows, columns=["time", "status"]).to_csv(
        sep=marks[0], decimal=marks[1], index=False
    )
    assert spells(read(text.encode(encoding), decimal=marks[1])) == [(0, *row) for row in rows]


HEADERS = ["time,status", "entry,exit,event,weight", "age,deaths,exposure", "start,end,dx,ex", "t"]
CELLS = [*"0123 .", "", "1.250", "1-4", "5+", "<1", "-1", "inf", "Total", "yes", '"', "3/4/2020"]


@settings(max_examples=150)
@given(st.sampled_from(HEADERS), st.booleans(), st.data())
def test_any_text_is_read_or_refused_with_an_input_error(header, drop, data):
    size = header.count(",") + 1
    row = st.lists(st.sampled_from(CELLS), min_size=size, max_size=size).map(",".join)
    text = "\n".join([header, *data.draw(st.lists(row, max_size=4))])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hl.DataWarning)
        try:
            assert 0 < len(read(text, drop_invalid=drop)) <= 2 * text.count("\n")
        except hl.InputError as error:
            assert "\n" not in str(error)
