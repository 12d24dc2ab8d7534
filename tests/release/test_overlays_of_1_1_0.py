"""The data files that release 1.1.0 read rightly are still read. Release 1.0.0 had no overlays."""

import pytest
from data_files import curves, read, read_with_warnings

from fdrepro.errors import InputError
from fdrepro.parsing.data.reader import DataSet

X, Y = (-120.0, -90.5, -100.0), (1.25, 0.003, 2.0)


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
def test_one_data_set_in_each_dialect(text, label):
    assert read(text) == [DataSet(label, X, Y)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(encoding):
    assert read("x;débit\n\u20131;2,5\n", encoding=encoding) == [DataSet("débit", (-1,), (2.5,))]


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
def test_several_data_sets(text):
    assert read(text) == [DataSet("short", (1,), (2,)), DataSet("long", (3, 5), (4, 6))]


def test_columns_by_name_or_number():
    text = "note,rate,SI,error\nfirst,1,2,3\nsecond,4,5,6\n"
    assert read(text, ["si", "2", "error"]) == [
        DataSet("rate", (2, 5), (1, 4)),
        DataSet("error", (2, 5), (3, 6)),
    ]
    assert read("1 2 3\n4 5 6", ["3", "1"]) == [DataSet("", (3, 6), (1, 4))]
    assert [data.label for data in read("SI,10,50\n1,2,3")] == ["10", "50"]


def test_a_number_elsewhere_shows_the_decimal_mark():
    assert (
        read("1,234;5\n2;0,5")[0].x
        == read("1.234;5\n2;0.5")[0].x
        == read("1.234\t5\n2\t5")[0].x
        == (1.234, 2)
    )
    assert read("1,234\n2,5") == [DataSet("", (1, 2), (234, 5))]


def test_whole_numbers_before_a_comma_and_a_space():
    assert read("-115, 3.65\n-95, 3\n") == [DataSet("", (-115, -95), (3.65, 3))]


def test_digitised_sets_may_be_named_by_numbers():
    assert read("1,,5,\nX,Y,X,Y\n1,2,3,4\n") == [DataSet("1", (1,), (2,)), DataSet("5", (3,), (4,))]
    with pytest.raises(InputError, match="line 2: 'X'"):
        read("1,5\nX,Y\n3,4\n")


def test_a_long_table_is_split_by_its_words_only_where_x_repeats():
    assert read("x,scheme,rate\n1,a,2\n1,b,3\n2,a,4\n") == [
        DataSet("a", (1, 2), (2, 4)),
        DataSet("b", (1,), (3,)),
    ]
    assert read("x,note,rate\n1,a,2\n2,b,3\n3,a,4\n") == [DataSet("rate", (1, 2, 3), (2, 3, 4))]


def test_neither_a_titles_number_nor_an_error_names_a_data_set():
    assert read("Figure 5\n1 2\n3 4\n") == [DataSet("", (1, 3), (2, 4))]
    assert read("x,rate,stderr\n1,2,0.1\n") == [DataSet("rate", (1,), (2,), (0.1,))]


@pytest.mark.parametrize("columns", [None, "1,2,3"])
@pytest.mark.parametrize("errors", [None, "none"])
@pytest.mark.parametrize(
    "names",
    ["ZF,CI", "ZF,SD", "throughput,se", "CI,SD", "ZF,ZF-CI", "SD,ZF", "ZF,sigma", "rate,VAR", "a,bit error"],
)
def test_a_scheme_whose_name_resembles_an_error_is_a_curve(names, errors, columns):
    sets = read(f"omega,{names} / -120,3.9,4.2 / -90,3.1,3.4", columns, errors)
    assert [(data.label, data.y, data.error) for data in sets] == [
        (name, y, ()) for name, y in zip(names.split(","), [(3.9, 3.1), (4.2, 3.4)], strict=True)
    ]


@pytest.mark.parametrize("name", ["U", "K", "n", "x", "users"])
@pytest.mark.parametrize("dl", [(9.9, 8, 6.4, 5.1), (5, 8, 12, 15)])
def test_an_x_that_counts_from_one_is_no_row_number(name, dl):
    text = "{},dl,ul / 1,{},5 / 2,{},4 / 3,{},3.5 / 4,{},3".format(name, *dl)
    assert [(data.x, data.y) for data in read(text, axis=("users", (4, 16)))] == [
        ((1, 2, 3, 4), dl),
        ((1, 2, 3, 4), (5, 4, 3.5, 3)),
    ]


@pytest.mark.parametrize("names", ["P,ZF,P=5,MR", "P,ZF,P10,MR", "bs power,ZF,bs aware,MR", "std,ZF,B,MR"])
def test_a_curve_whose_name_resembles_that_of_x_is_a_curve(names):
    sets = read(f"{names} / 0,3.9,4.5,2.8 / 40,3.1,4.4,2.2", axis=("bs_power_dbm", (0, 40)))
    assert [data.label for data in sets] == names.split(",")[1:]


@pytest.mark.parametrize("name", ["ci_low", "var", "rel_std", "rel_err", "err (%)"])
def test_a_spread_that_gives_no_bars_is_a_curve_with_a_warning(name):
    text = f"omega,mean,{name} / -120,3.9,1 / -90,3.1,1"
    sets, (warning,) = read_with_warnings(text)
    assert [(data.label, data.error) for data in sets] == [("mean", ()), (name, ())]
    assert f"{name} is not half the length of a bar" in warning and "`columns`" in warning
    assert read(text, "1,2,3") == sets


@pytest.mark.parametrize(
    ("points", "warnings"),
    [
        ([(-120, 3.9), (-100, 3.5), (-80, 3.1), (-110, 3.7), (-90, 3.3), (-70, 2.9)], 0),
        ([(-120, 3.9), (-100, 3.5), (-80, 3.1), (-110, 3.4), (-90, 3.4), (-70, 2.9)], 0),
        ([(-120, 3.9), (-100, 3.5), (-80, 3.1), (-110, 3.4), (-90, 3.0), (-70, 2.6)], 1),
        ([(-90, 3.3), (-120, 3.9), (-60, 2), (-100, 3.5), (-70, 2.5), (-120, 3.91), (-60, 2.01)], 1),
    ],
)
def test_unsorted_points_stay_one_data_set(points, warnings):
    sets, caught = read_with_warnings(" / ".join(f"{x},{y}" for x, y in points))
    assert (curves(sets), len(caught)) == ([("", points)], warnings)
