import csv
import io

import pytest
from helpers import RELEASED, read_csv
from hypothesis import given
from hypothesis import strategies as st

from fdrepro.errors import InputError
from fdrepro.parsing.columns import Request
from fdrepro.parsing.data_file import DataSet, read_data_sets

X, Y = (-120.0, -90.5, -100.0), (1.25, 0.003, 2.0)
OMEGA = "si_attenuation_db", (-120, -40)
OWN = "model,curve,users,metric,analytic,mc,mc_stderr\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("data") / "points.csv"

    def run(text, columns=None, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return read_data_sets(path, Request(*OMEGA, columns))

    return run


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("-120, 1.25\n-90.5, 0.003\n-100, 2\n", ""),
        ("-120; 1,25\n-90,5; 0,003\n-100; 2", ""),
        ("-120 1,25\n-90,5 0,003\n-100 2", ""),
        ("x,y\r-120,1.25\r\r-90.5,3E-3\r,\r-100,+2.\r", ""),
        ('"SI, dB","mine"\r\n"-120","1,25"\r\n"-90,5","0,003"\r\n"-100","2"\r\n', "mine"),
        (
            "Figure 5, 2016 data\n\nSI\tmy rate\t\n\u2212120\t1.25\t\n\u201390.5\t.003\t\n-100\t2\t\n",
            "my rate",
        ),
        (
            "Figure 5\n\nSI (dB)   my rate\n-120 1.25 # read twice\n-90.5\t0.003\n% a note\n-100 2\n",
            "my rate",
        ),
        ("  -1.2000000e+02   1.2500000e+00\n  -9.0500000e+01   3.0000000e-03\n  -1.0e+02   2.0e+00\n", ""),
        ('# a "title\n# si gain\n-120 1.25\n-90.5 0.003\n-95 nan\n-100 2\n', "gain"),
        ("sep=;\n;;\n;SI;rate\n;-120;1.25\n;-90.5;0.003\n;-100;2\n", "rate"),
        ("SI,rate,note\ndB,-,\n-120,1.25,ok\n-90.5,0.003,\n-100,2,read twice\n", "rate"),
        ("# rows: 3\n# columns: 2\n -120 1.25\n -90.5 0.003\n -100 2\n", ""),
        ("Scheme 2 results\n-120 1.25\n-90.5 0.003\n-100 2\n", ""),
        ("Author:, Ada\n-120,1.25\n-90.5,0.003\n-100,2\n", ""),
        ("users,4\nSI,rate\n-120,1.25\n-90.5,0.003\n-100,2\n", "rate"),
        ("Default Dataset,\nX,Y\n-120,1.25\n-90.5,0.003\n-100,2\n", "Default Dataset"),
    ],
)
def test_one_data_set_in_each_dialect(read, text, label):
    assert read(text) == [DataSet(label, X, Y)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(read, encoding):
    assert read("x;débit\n\u20131;2,5\n", encoding=encoding) == [DataSet("débit", (-1,), (2.5,))]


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
def test_points_keep_their_order_and_values(read, points, marks, top):
    rows = (marks[0].join(f"{value:.17e}".replace(".", marks[1]) for value in point) for point in points)
    (data,) = read(top + "\n".join(rows))
    assert list(zip(data.x, data.y, strict=True)) == points


@given(st.text('019,.;\t "\n\r#-exXY', max_size=30), st.sampled_from([None, ["1", "2"], ["X", "3"]]))
@pytest.mark.filterwarnings("ignore:.*gives no point")
def test_any_text_is_read_or_refused_by_name(read, text, columns):
    for top in ("", OWN, "X,Y,X,Y\n1,2,3,4\n"):
        try:
            assert all(len(data.x) == len(data.y) > 0 for data in read(top + text, columns))
        except InputError as error:
            assert "points.csv" in str(error)


@pytest.mark.parametrize(
    "text",
    [
        "short,,long,\nX,Y,X,Y\n1,2,3,4\n,,5,6\n",
        "short;;long\nX;Y;X;Y\n1,0;2;3;4\n;;5;6\n",
        "# x short long\n1 2 nan\n3 nan 4\n5 NaN 6\n",
        '# x "short" "long"\n1 2 nan\n3 nan 4\n5 NaN 6\n',
        "# x short long long_stderr\n# column 1, x: swept\n# a b c d\n1 2 nan 1\n3 nan 4 na\n5 nan 6 na",
        "x,short,long\n1,2\n3,,4\n5,#N/A,6\n",
    ],
)
def test_several_data_sets(read, text):
    assert read(text) == [DataSet("short", (1,), (2,)), DataSet("long", (3, 5), (4, 6))]


def test_columns_by_name_or_number(read):
    text = "note,rate,SI,error\nfirst,1,2,3\nsecond,4,5,6\n"
    assert read(text, ["si", "2", "error"]) == [
        DataSet("rate", (2, 5), (1, 4)),
        DataSet("error", (2, 5), (3, 6)),
    ]
    assert read("1 2 3\n4 5 6", ["3", "1"]) == [DataSet("", (3, 6), (1, 4))]
    assert [data.label for data in read("SI,10,50\n1,2,3")] == ["10", "50"]


def test_a_number_elsewhere_shows_the_decimal_mark(read):
    assert (
        read("1,234;5\n2;0,5")[0].x
        == read("1.234;5\n2;0.5")[0].x
        == read("1.234\t5\n2\t5")[0].x
        == (1.234, 2)
    )
    assert read("1,234\n2,5") == [DataSet("", (1, 2), (234, 5))]


def test_a_row_without_a_y_is_reported(read):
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
        ("a,b,rate\n1,1,5\n1,2,6\n2,1,7\n2,2,8", None, "line 2: the first column repeats"),
        ("y,x\n0,1", None, "line 2: it is ambiguous which"),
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
def test_what_is_ambiguous_is_refused_with_its_place(read, text, columns, message):
    with pytest.raises(InputError, match=f"points.csv.*{message}"):
        read(text, columns)


def test_the_number_of_points_is_limited(read, monkeypatch):
    monkeypatch.setattr("fdrepro.parsing.data_file.MAX_POINTS", 3)
    with pytest.raises(InputError, match="limit of 3 points"):
        read("x,a,b\n1,2,3\n4,5,6")


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ","), ("\t", ".")])
def test_our_own_csv_also_from_a_spreadsheet(read, separator, mark):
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
        read_data_sets(path, Request(*OMEGA))
    cut = [row for row in rows if row[other] == rows[0][other]]
    first = read_data_sets(path, Request(*OMEGA, [x, "analytic"]))[0]
    assert first.y == tuple(float(row["analytic"]) for row in cut)
    assert first.label.endswith(f"{other} = {rows[0][other]}")


def test_whole_numbers_before_a_comma_and_a_space(read):
    assert read("-115, 3.65\n-95, 3\n") == [DataSet("", (-115, -95), (3.65, 3))]


def test_digitised_sets_may_be_named_by_numbers(read):
    assert read("1,,5,\nX,Y,X,Y\n1,2,3,4\n") == [DataSet("1", (1,), (2,)), DataSet("5", (3,), (4,))]
    with pytest.raises(InputError, match="line 2: 'X'"):
        read("1,5\nX,Y\n3,4\n")


def test_a_long_table_is_split_by_its_words_only_where_x_repeats(read):
    assert read("x,scheme,rate\n1,a,2\n1,b,3\n2,a,4\n") == [
        DataSet("a", (1, 2), (2, 4)),
        DataSet("b", (1,), (3,)),
    ]
    assert read("x,note,rate\n1,a,2\n2,b,3\n3,a,4\n") == [DataSet("rate", (1, 2, 3), (2, 3, 4))]


def test_neither_a_titles_number_nor_an_error_names_a_data_set(read):
    assert read("Figure 5\n1 2\n3 4\n") == [DataSet("", (1, 3), (2, 4))]
    assert read("x,rate,stderr\n1,2,0.1\n") == [DataSet("rate", (1,), (2,), (0.1,))]
