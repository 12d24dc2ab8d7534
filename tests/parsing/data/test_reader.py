import csv
import io

import pytest
from data_files import read, read_file
from helpers import RELEASED, read_csv
from hypothesis import given
from hypothesis import strategies as st

from fdrepro.errors import InputError
from fdrepro.parsing.data.reader import DataSet

OWN = "model,curve,users,metric,analytic,mc,mc_stderr\n"


@given(
    st.lists(
        st.tuples(*[st.floats(allow_nan=False, allow_infinity=False)] * 2),
        min_size=1,
        max_size=5,
        unique_by=lambda point: point[0],
    ),
    st.sampled_from([(",", "."), (", ", "."), (";", ","), ("\t", ","), ("\t", "."), ("  ", "."), (" ", ",")]),
    st.sampled_from(["", "A title\n", "# a comment above\n"]),
)
def test_points_keep_their_order_and_values(points, marks, top):
    rows = (marks[0].join(f"{value:.17e}".replace(".", marks[1]) for value in point) for point in points)
    (data,) = read(top + "\n".join(rows))
    assert list(zip(data.x, data.y, strict=True)) == points


@given(st.text('019,.;\t "\n\r#-exXY', max_size=30), st.sampled_from([None, ["1", "2"], ["X", "3"]]))
@pytest.mark.filterwarnings("ignore:.*gives no point")
def test_any_text_is_read_or_refused_by_name(text, columns):
    for top in ("", OWN, "X,Y,X,Y\n1,2,3,4\n"):
        try:
            assert all(len(data.x) == len(data.y) > 0 for data in read(top + text, columns))
        except InputError as error:
            assert "points.csv" in str(error)


def test_a_row_without_a_y_is_reported():
    with pytest.warns(UserWarning, match="line 2: the row has no y"):
        assert read("1,2\n3,\n5,6")[0].x == (1, 5)


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        ("", None, "line 1: the file holds no data"),
        ("x\n1\n2", None, "line 3: no line holds two numbers"),
        ("1,05\n2,5", None, "line 1: each line may be one number"),
        ("1.234;5\n2;6", None, "line 1: '1.234' is ambiguous"),
        ("1\t5\n1,234\t6", None, "line 2: '1,234' is ambiguous"),
        ("1,5;5\n1.5;6", None, "line 2: '1.5' is ambiguous beside '1,5'"),
        ('1,2\n"1,234.5",6', None, "line 2: '1,234.5' in column 1 is not a number"),
        ("1 2 3\n4 5 6", None, "line 1: 3 columns without a header.*are rows"),
        ("x,,b\n0,1,2", None, "line 2: it is ambiguous which"),
        ("a,b,rate\n-90,-90,5\n-90,-60,6\n-60,-90,7\n-60,-60,8", None, "line 2: x may be a or b"),
        ("x1,x2,y1,y2\n0,1,2,3", None, "line 2: it is ambiguous which"),
        ("x,y\n1,5,2,5", ["1", "2"], "line 2: the line above the data has 2 columns"),
        ("1,2\n3,4,5", ["1", "2"], "line 2: the first row has 2 columns"),
        ("x a b\n1 2 3\n4 5", None, "line 3: the header has 3 columns"),
        ("1,2\n3,4\n5", None, "line 3: the first row has 2 columns"),
        ("1.o,2\n3,4", None, "line 1: '1.o'"),
        ("x,y\noops,2\n3,4", None, "line 2: 'oops'"),
        ("x,a,b\noops,2,3\n3,4,5", None, "line 2: 'oops'"),
        ("x,scheme,rate\nabout 1,a,2\n3,a,4", None, "line 2: 'about 1'"),
        ("1,oops\n3,4", None, "line 1: 'oops'"),
        ("1;2\n3,4\n5,6", None, "line 1: '1;2'"),
        ("1,2\nmean,2", None, "line 2: 'mean'"),
        ("1,2\n#DIV/0!,2", None, "line 2: '#DIV/0!'"),
        ("1,2\n,3", None, "line 2: the y 3 has no x"),
        ("1,2\n3,1e999", None, "line 2: '1e999' is infinite"),
        ("1,nan", None, "no row has both"),
        ("PK\3\4\0\0", None, "not text"),
        ("a,b\n1,2", ["a"], "at least one y"),
        ("a,rate\n1,2", ["a", "rat"], "did you mean rate"),
        ("1,2", ["a", "b"], "no line names the columns"),
        ("1,2", ["0", "1"], "from 1 to 2, not '0'"),
        ("x,1,2\n1,2,3", ["x", "2"], "both the name of a column and the number"),
        ("X,Y,X,Y\n1,2,3,4", ["X", "Y"], "several columns are named"),
        (OWN + "paper,a, b,1,sum,2,,\n", None, "line 2: the row does not fit"),
        (OWN + "paper,a,zf,sum,2,,\n", None, "line 2: 'zf' in column 3"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_place(text, columns, message):
    with pytest.raises(InputError, match=f"points.csv.*{message}"):
        read(text, columns)


def test_the_number_of_points_is_limited(monkeypatch):
    monkeypatch.setattr("fdrepro.parsing.data.reader.MAX_POINTS", 3)
    with pytest.raises(InputError, match="limit of 3 points"):
        read("x,a,b\n1,2,3\n4,5,6")


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ","), ("\t", ".")])
def test_our_own_csv_also_from_a_spreadsheet(separator, mark):
    rows = [
        OWN.strip().split(","),
        ["paper", '\'-3 dB, "a"\n#2', "1", "sum", f"1{mark}5", "9", "1"],
        ["network", "'b", "1", "gain", "", f"2{mark}5", "1"],
        ["network", "'b", "2", "gain", "", "", ""],
    ]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    label = '-3 dB, "a"\n#2'
    assert read(text.getvalue()) == [
        DataSet(label, (1,), (1.5,), curve=label, metric="sum", model="paper"),
        DataSet("'b", (1,), (2.5,), (1,), curve="'b", metric="gain", model="network"),
    ]
    assert read(text.getvalue(), ["users", "mc"])[0].y == (9,)


def test_our_own_map_needs_its_x_chosen():
    path = RELEASED / "records/map.csv"
    rows = read_csv(path)
    x, other = list(rows[0])[2:4]
    with pytest.raises(InputError, match="sweeps 2 keys"):
        read_file(path)
    cut = [row for row in rows if row[other] == rows[0][other]]
    first = read_file(path, [x, "analytic"])[0]
    assert first.y == tuple(float(row["analytic"]) for row in cut)
    assert first.label.endswith(f"{other} = {rows[0][other]}")


@pytest.mark.parametrize(
    ("rows", "line"),
    [
        (["-120,3.9", "-90,3.1", "-120,2.8", "-90,2.2"], 3),
        (["-120,3.9", "-90,3.1", "-90,2.2", "-120,2.8"], 3),
        (["-120,3.9", "-100,3.5", "-80,3.1", "-110,2.8", "-90,2.5", "-70,2.2"], 4),
        ([*(f"{x},3" for x in range(-120, -40, 10)), "-120,2.8", "-80,2.2"], 9),
        ([*(f"{x},3" for x in range(-120, -40, 10)), "-120,2.8", "-110,2.2"], 9),
    ],
)
def test_curves_that_nothing_tells_apart_are_refused_with_advice_that_works(rows, line):
    with pytest.raises(InputError, match=f"line {line}: the rows go over the same x again.*word.*empty line"):
        read(" / ".join(rows))
    with_gap = [*rows[: line - 1], "", *rows[line - 1 :]]
    with_words = [f"{row},{'ab'[number >= line]}" for number, row in enumerate(rows, 1)]
    for mended in (with_gap, with_words):
        assert [len(data.x) for data in read(" / ".join(mended))] == [line - 1, len(rows) - line + 1]


@pytest.mark.parametrize(
    ("text", "errors", "message"),
    [
        ("x,mean,std,ci / 1,2,3,4", None, "may be std or ci; choose one for each y with `error`"),
        ("x,a,err_low,err_high / 1,9,1,2", None, "may be err_low or err_high"),
        ("x,a,b,e / 1,2,3,4", "e", r"one column for each y \(a, b\)"),
        ("x,a,e / 1,2,-3", "e", "line 2: the error -3 is negative"),
        ("x,a / 1,2", "std", "error: unknown column"),
        ("x,y / 1,2 / crashed,crashed / 3,4", None, "line 3: 'crashed'"),
        ("omega,zf,mr / -120dBc,3.9,2.8 / -90dBc,3.1,2.2", None, "line 2: '-120dBc' in column 1"),
        ("x,1,2 / y,3,4", None, "if x and y are rows"),
        ("1.0e+02 * / -1.2 0.039 / -0.9 0.031", None, "line 1: MATLAB printed.*writematrix"),
        ("-120,3.9 / -120,2.8 / -90,3.1 / -90,2.2", None, "line 2: the rows go over the same x again"),
        pytest.param("1," * 4_000_000, None, "line 1: more than the limit of 1,000 columns", id="huge"),
        pytest.param("1,2" + "," * 4_000_000, None, "line 1: more than the limit of 1,000", id="empty"),
        pytest.param("x,y\n1,2\n" * 1002, None, "more than the limit of 1,000 headers", id="headers"),
        pytest.param("1 " * 1001, None, "line 1: more than the limit of 1,000 columns", id="wide"),
        ("PK\3\4\0xl/workbook.xml", None, "a workbook, not text; save its sheet as CSV"),
    ],
)
def test_refusals_name_their_cause(text, errors, message):
    with pytest.raises(InputError, match=message):
        read(text, errors=errors)


def octave(**variables):
    text = "# Created by Octave 9.2.0\n"
    for name, rows in variables.items():
        text += f"# name: {name}\n# type: matrix\n# rows: {len(rows)}\n# columns: {len(rows[0])}\n"
        text += "".join(" " + " ".join(map(str, row)) + "\n" for row in rows) + "\n\n"
    return text


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ('{"x": [-120, -90], "y": [3.9, 3.1]}', "JSON"),
        ('{"x": [-120, -100, -90, -60], "y": [3.9, 3.5, 3.1, 1]}\n', "JSON"),
        ('[\n  {"x": -120, "y": 3.9},\n  {"x": -90, "y": 3.1}\n]\n', "JSON"),
        ('{"x": -120, "y": 3.9}\n{"x": -90, "y": 3.1}\n', "JSON"),
        ("[[-120, 3.9], [-90, 3.1]]", "JSON"),
        (octave(x=[[-120], [-90]], y=[[3.9], [3.1]]), "Octave"),
        (octave(x=[[-120, -90]], y=[[3.9, 3.1]]), "Octave"),
        (octave(x=[[-120, -90, -60]], y=[[3.9, 3.1, 1]]), "Octave"),
        (octave(x=[[-120], [-90]], y=[[3.9, 2.8], [3.1, 2.2]]), "Octave"),
        (
            "# name: x\n# type: double_range\n# base, limit, increment\n-120 -90 30\n" + octave(y=[[4, 3]]),
            "Octave",
        ),
    ],
)
def test_another_format_is_named(text, name):
    with pytest.raises(InputError, match=f"points.csv: the file is.*{name}.*save it as CSV"):
        read(text)


def test_units_in_brackets_are_no_json():
    assert read("[dB],[bit/s/Hz],source / -120,3.9,[12]")[0].y == (3.9,)
