"""The data files that release 1.2.0 read rightly are still read. Most hold the same two curves."""

import re
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest
from data_files import MR, USERS, ZF, curves, read, read_file, read_with_warnings

BY_USERS = "users = 1", "users = 5"
# Release 1.2.0 drew large bars in silence. They are still drawn, with a warning.
LARGE_BARS = pytest.mark.filterwarnings("ignore:.*though its values are large")


LONG = {
    "omega,users,rate / -120,1,3.9 / -90,1,3.1 / -120,5,2.8 / -90,5,2.2": BY_USERS,
    "omega,users,rate / -120,1,3.9 / -120,5,2.8 / -90,1,3.1 / -90,5,2.2": BY_USERS,
    "users,omega,rate / 1,-120,3.9 / 1,-90,3.1 / 5,-120,2.8 / 5,-90,2.2": BY_USERS,
    "users,omega,rate / 1,-120,3.9 / 5,-120,2.8 / 1,-90,3.1 / 5,-90,2.2": BY_USERS,
    "omega,rate,users,trials / -120,3.9,1,99 / -90,3.1,1,99 / -120,2.8,5,99 / -90,2.2,5,99": BY_USERS,
    "# omega users rate / -120 1.0e+00 3.9 / -120 5.0e+00 2.8 /  / -90 1 3.1 / -90 5 2.2": BY_USERS,
    "# users omega rate / 1 -120 3.9 / 1 -90 3.1 /  / 5 -120 2.8 / 5 -90 2.2": BY_USERS,
    ",users,omega,rate / 0,1,-120,3.9 / 1,1,-90,3.1 / 0,5,-120,2.8 / 1,5,-90,2.2": BY_USERS,
    "omega,k,rate / -120,0.5,3.9 / -90,0.5,3.1 / -120,inf,2.8 / -90,inf,2.2": ("k = 0.5", "k = inf"),
    "omega,m,rate / -120,4QAM,3.9 / -90,4QAM,3.1 / -120,16QAM,2.8 / -90,16QAM,2.2": ("4QAM", "16QAM"),
    "m,omega,rate / 4QAM,-120,3.9 / 16QAM,-120,2.8 / 4QAM,-90,3.1 / 16QAM,-90,2.2": ("4QAM", "16QAM"),
    "control,omega,rate / none,-120,3.9 / none,-90,3.1 / sia,-120,2.8 / sia,-90,2.2": ("none", "sia"),
}
NAMED = [
    "scheme,omega,rate / zf,-120,3.9 / zf,-90,3.1 / mr,-120,2.8 / mr,-90,2.2",
    "scheme;omega;rate / zf;-120;3,9 / ;-90;3,1 / mr;-120;2,8 / ;-90;2,2",
    "zf -120 3.9 / zf -90 3.1 / mr -120 2.8 / mr -90 2.2",
    "time,scheme,omega,rate / 10:01,zf,-120,3.9 / 10:02,zf,-90,3.1 / 10:03,mr,-120,2.8 / 10:04,mr,-90,2.2",
    # R
    '"","s","omega","rate" / "1","zf",-120,3.9 / "2","zf",-90,3.1 / "3","mr",-120,2.8 / "4","mr",-90,2.2',
    '"omega" "zf" "mr" / "1" -120 3.9 2.8 / "2" -90 3.1 2.2 / "3" -60 NA NA',
    '"omega","zf","mr" / "1",-120,3.9,2.8 / "2",-90,3.1,2.2',
    # pandas
    ",Unnamed: 0,omega,zf,mr / 0,0,-120,3.9,2.8 / 1,1,-90,3.1,2.2",
    ",omega,zf,mr / 7,-120,3.9,2.8 / 3,-90,3.1,2.2",
    "Unnamed: 0,omega,zf,mr / 0,-120,3.9,2.8 / 1,-90,3.1,2.2",
    ",zf,mr / -120,3.9,2.8 / -90,3.1,2.2",
    "   omega   zf   mr / 0   -120  3.9  2.8 / 1    -90  3.1  2.2",
    ",rate,rate / scheme,zf,mr / omega,, / -120,3.9,2.8 / -90,3.1,2.2",
    "omega,zf,omega.1,mr / -120,3.9,-120,2.8 / -90,3.1,-90,2.2",
    # gnuplot and Octave
    "# zf / -120 3.9 / -90 3.1 /  /  / # mr / -120 2.8 / -90 2.2",
    '"zf" / -120 3.9 / -90 3.1 /  /  / "mr" / -120 2.8 / -90 2.2',
    "# omega zf / -120 3.9 / -90 3.1 /  / # omega mr / -120 2.8 / -90 2.2",
    "# omega rate / # zf / -120 3.9 / -90 3.1 / # mr / -120 2.8 / -90 2.2",
    '# Curve 0 of 2, 2 points / # Curve title: "zf" / # x y type / -120 3.9 i / -90 3.1 i /  /  / '
    '# Curve title: "mr" / # x y type / -120 2.8 i / -90 2.2 i',
    "# Created by Octave / # name: zf / # type: matrix / # rows: 2 / # columns: 2 /  -120 3.9 /  -90 3.1 / "
    " /  / # name: mr / # type: matrix / # rows: 2 / # columns: 2 /  -120 2.8 /  -90 2.2",
    # MATLAB
    "zf = /  /  -120.0000    3.9000 /  -90.0000    3.1000 /  / mr = /  /  -120 2.8 /  -90 2.2",
    "T = /  /  2x3 table /  /  omega  zf   mr /  _____  ___  ___ /  /  -120   3.9  2.8 /  -90    3.1  2.2",
    # Headers
    "zf,mr,omega / 3.9,2.8,-120 / 3.1,2.2,-90",
    "point,omega,zf,mr,n / 1,-120,3.9,2.8,500 / 2,-90,3.1,2.2,500",
    "omega;rate;rate / dB;bpcu;bpcu / --;zf;mr / -120;3,9;2,8 / -90;3,1;2,2 / -60;#NV;-nan(ind)",
    "omega;rate;rate / dB;bit/s/Hz;bit/s/Hz / ;zf;mr / -120;3,9;2,8 / -90;3,1;2,2",
    "omega,users,zf,mr / -120,4,3.9,2.8 / -90,4,3.1,2.2",
    "omega,zf,mr / dB,Mbps,Mbps / -120,3.9,2.8 / -90,3.1,2.2",
    "x,zf / -120,3.9 / -90,3.1 / x,mr / -120,2.8 / -90,2.2",
    "zf / omega,rate / -120,3.9 / -90,3.1 /  / mr / omega,rate / -120,2.8 / -90,2.2",
    "zf, / -120,3.9 / -90,3.1 / mr, / -120,2.8 / -90,2.2",
    "omega,zf,mr / -120,3.9,2.8 / omega,zf,mr / -90,3.1,2.2",
    "omega_zf,zf,omega_mr,mr / -120,3.9,-120,2.8 / -90,3.1,-90,2.2",
    "x1,zf,x2,mr / -120,3.9,-120,2.8 / -90,3.1,-90,2.2",
    "SI (dB),zf,,SI (dB),mr / -120,3.9,,-120,2.8 / -90,3.1,,-90,2.2",
    "omega,zf,mr / -120,3.9,-- / -90,3.1,\u2014 / -120,-,2.8 / -90,null,2.2",
    # Drawn tables
    "``` / omega zf mr / -120 3.9 2.8 / -90 3.1 2.2 / ```",
    "omega zf mr / ----- --- --- / -120 3.9 2.8 / -90 3.1 2.2",
    "# omega zf mr / # ----- -- -- / -120 3.9 2.8 / -90 3.1 2.2",
    "| omega | zf | mr | / |:--|--:|:-:| / | -120 | 3.9 | 2.8 | / | -90 | 3.1 | 2.2 |",
    "+--+--+ / | omega || zf | mr | / +==+==+ / | -120 || 3.9 | 2.8 | / +--+ / | -90 || 3.1 | 2.2 | / +--+",
    "\u2502 x \u2502 zf \u2502 mr \u2502 / \u251c\u2500\u2524 / \u2502 -120 \u2502 3.9 \u2502 2.8 \u2502 / "
    "\u2502 -90 \u2502 3.1 \u2502 2.2 \u2502",
    r"\toprule / omega & zf & mr \\ \hline / -120 & 3.9 & 2.8 \\ / -90 & 3.1 & 2.2 \\ / \end{tabular}",
    "omega  zf   mr /  -120  3.9 /   -90  3.1 /  -120       2.8 /   -90       2.2",
]
OTHERS = {
    "Figure 5 / # zf / -120 3.9 / -90 3.1 /  / # mr / -120 2.8 / -90 2.2": ("zf", "mr"),
    "-120,3.9 / -90,3.1 / NaN,NaN / -120,2.8 / -90,2.2": ("", ""),
    "-120 3.9 / -90 3.1 / e / -120 2.8 / -90 2.2 / e": ("", ""),
    "# omega (dB) zf (bps) mr [bps] / -120 3.9 2.8 / -90 3.1 2.2": ("zf (bps)", "mr [bps]"),
    "-120 3.9 / -90 3.1 /  / -120 2.8 / -90 2.2": ("", ""),
    "-120 3.9 /  / -90 3.1 /  /  / -120 2.8 /  / -90 2.2": ("", ""),
    "Curve 1 / -120 3.9 / -90 3.1 / Curve 2 / -120 2.8 / -90 2.2": ("Curve 1", "Curve 2"),
    "Zero forcing / -120 3.9 / -90 3.1 /  / Max ratio / -120 2.8 / -90 2.2": ("Zero forcing", "Max ratio"),
    "# users = 1 / -120 3.9 / -90 3.1 /  / # users = 5 / -120 2.8 / -90 2.2": BY_USERS,
    "omega;rate;rate / dB;bit/s/Hz;bit/s/Hz / ;1;5 / -120;3,9;2,8 / -90;3,1;2,2": ("1", "5"),
    ",zf,,mr, / omega,mean,std,mean,std / -120,3.9,1,2.8,1 / -90,3.1,1,2.2,1": ("zf mean", "mr mean"),
    "zf_x,zf_y,mr_x,mr_y / -120,3.9,-120,2.8 / -90,3.1,-90,2.2": ("zf_y", "mr_y"),
    "si_a,one,si_b,two / -120,3.9,-120,2.8 / -90,3.1,-90,2.2": ("one", "two"),
    "s     omega  rate / a b   -120   3.9 / a b    -90   3.1 / c     -120   2.8 / c      -90   2.2": (
        "a b",
        "c",
    ),
}


@pytest.mark.parametrize(("text", "labels"), [*(LONG | dict.fromkeys(NAMED, ("zf", "mr")) | OTHERS).items()])
@LARGE_BARS
def test_two_curves_in_each_layout(text, labels):
    assert curves(read(text)) == list(zip(labels, (ZF, MR), strict=True))


@pytest.mark.parametrize("text", LONG)
def test_choosing_the_columns_does_not_join_the_curves(text):
    assert curves(read(text, "omega,rate")) == list(zip(LONG[text], (ZF, MR), strict=True))


def test_two_columns_may_tell_the_curves_apart():
    keys = [(s, u, x) for x in (-60, -90, -120) for s in ("zf", "mr") for u in (1, 5)]
    rows = [f"{u},{s},{x},{u % 2},{number / 4}" for number, (s, u, x) in enumerate(keys)]
    with pytest.warns(UserWarning, match="odd is fixed along each curve"):
        sets = read(" / ".join(["users,scheme,omega,odd,rate", *rows]))
    assert curves(sets) == [
        (f"users = {u}, {s}", [(-60, n / 4), (-90, 1 + n / 4), (-120, 2 + n / 4)])
        for n, (s, u, _) in enumerate(keys[:4])
    ]


@pytest.mark.parametrize(
    "text",
    [
        "-120 3.9 / -90 3.1 /  / -110 3.5 / -80 2.2",
        "omega,users,rate / -120,1,3.9 / -90,1,3.1 / -110,5,3.5 / -80,5,2.2",
        "users,omega,rate / 1,-120,3.9 / 1,-90,3.1 / 5,-110,3.5 / 5,-80,2.2",
        "omega,scheme,rate / -120,a,3.9 / -110,b,3.5 / -90,a,3.1 / -80,b,2.2",
    ],
)
def test_curves_on_different_grids_are_split(text):
    assert [points for _, points in curves(read(text))] == [ZF, [(-110, 3.5), (-80, 2.2)]]


@pytest.mark.parametrize(
    "text",
    [
        "-115,3.7 / -75,2.5 / -55,2.3 / -95,3.4 / -85,3 / -65,2.4",
        "-95,3.4 / -115,3.7 / -75,2.5 /  / -55,2.3 / -105,3.6 / -85,3",
        "-95,3.4 / -115,3.7 / -75,2.5 / -95,3.41 / -55,2.3",
        "-120,3.9 / -90,3.1 /  / -90,3.1 / -60,1",
        "-120,3.9 /  / -90,3.1 /  / -60,1",
        "-120,0 / -120,0.2 / -90,0.2 / -90,0.7 / -60,0.7 / -60,1",
        "x,rate,converged / -120,3.9,yes / -100,3.5,no / -90,3.1,yes / -60,1,no",
        "# first run / -120 3.9 / -90 3.1 /  / # resumed after a crash / -60 1",
        "x,rate,note / -120,3.9,ok / -100,3.5,again / -90,3.1,ok / -60,1,again",
    ],
)
def test_a_digitised_or_interrupted_curve_stays_whole(text):
    (data,) = read(text)
    assert data.x == tuple(map(float, re.findall("-[0-9]+", text)))


@pytest.mark.parametrize("columns", [None, "omega,rate", "omega,K,rate"])
def test_a_curve_of_one_point_is_not_joined_to_another(columns):
    sets = read("omega,K,rate / -120,0.5,3.9 / -90,0.5,3.1 / -120,5,2.8", columns)
    assert curves(sets) == [("K = 0.5", ZF), ("K = 5", MR[:1])]


def test_curves_on_different_grids_are_split_though_sorted_by_x():
    with pytest.warns(UserWarning, match="K splits the rows into curves"):
        sets = read("x,K,y / -120,1,3.9 / -110,5,2.8 / -100,1,3.7 / -90,5,2.4 / -80,1,3.1 / -70,5,2", "x,y")
    assert [data.x for data in sets] == [(-120, -100, -80), (-110, -90, -70)]


def test_a_true_point_is_not_taken_for_the_column_numbers_of_pandas():
    assert read("0,1 / 5,0.2 / 2,0.5", axis=USERS)[0].x == (0, 5, 2)


@pytest.mark.parametrize(
    "rows",
    ["-120,1,3 / -100,2,3.5 / -80,1,3.1 / -60,2,3.4", "-100,4.5,6 / -120,3.2,4 / -60,4.5,6 / -40,3.2,4"],
)
def test_a_result_that_repeats_along_one_curve_splits_nothing(rows):
    sets = read(f"omega,best,rate / {rows}")
    assert [(data.label, len(data.x)) for data in sets] == [("best", 4), ("rate", 4)]


def test_titled_blocks_are_curves_even_side_by_side():
    sets = read("# zf / -120 3.9 / -90 3.1 /  /  / # mr / -80 2 / -60 1")
    assert curves(sets) == [("zf", ZF), ("mr", [(-80, 2), (-60, 1)])]


@LARGE_BARS
def test_a_curve_is_chosen_by_the_name_in_its_own_header():
    text = "x,zf,std / -120,3.9,1 / -90,3.1,1 / x,mr,std / -120,2.8,1 / -90,2.2,1"
    assert curves(read(text, "x,mr")) == curves(read(text, "x,mr,std")) == [("mr", MR)]


@pytest.mark.parametrize(
    "text", ["x,std,mean / -120,2,3", "x,rate_bps,std_bps / -120,3,2", "x,rate,runs,std / -120,3,99,2"]
)
@LARGE_BARS
def test_a_large_error_finds_its_y(text):
    assert [(data.y, data.error) for data in read(text)] == [((3,), (2,))]


def test_the_axis_decides_which_swept_column_is_x():
    text = "omega,U,rate / -120,1,3.9 / -90,1,3.1 / -120,5,2.8 / -90,5,2.2"
    with pytest.warns(UserWarning, match="U is taken for x.*`columns`"):
        assert curves(read(text, axis=USERS))[0] == ("omega = -120", [(1, 3.9), (5, 2.8)])
    assert curves(read("rate,users / 3.9,1 / 2.8,5", axis=USERS)) == [("rate", [(1, 3.9), (5, 2.8)])]
    assert [data.x for data in read(",zf,mr / 1,30,20 / 2,40,30", axis=USERS)] == [(1, 2), (1, 2)]


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("omega | a || b | rate / -120 | 1 || 2 | 3.9 / -90 | 3 || 4 | 3.1", "1,4"),
        ("| -120 | | 3.9 | / | -90 | 1 | 3.1 |", "1,3"),
        ("run,omega,rate / ,-120,3.9 / 2,-90,3.1", "omega,rate"),
        (",-120,3.9 / 2,-90,3.1", "2,3"),
        ("-120,3.9, / -90,3.1,7", "1,2"),
        ("-120\t\t3.9 / -90\t7\t3.1", "1,3"),
        ("omega,rate, / -120,3.9,read twice / -90,3.1,", "omega,rate"),
        ("omega  time  rate / -120         3.9 /  -90   12    3.1", "omega,rate"),
        ("omega;rate;rate / dB;bit/s/Hz;bit/s/Hz / ;zf;mr / -120;3,9; / -90;3,1;2", "omega,zf"),
    ],
)
def test_columns_are_counted_as_they_are_seen_and_the_others_may_have_gaps(text, columns):
    assert [points for _, points in curves(read(text, columns))] == [ZF]


@pytest.mark.parametrize(
    ("names", "options", "bars"),
    [
        ("a,mean,std", {}, {"a": None, "mean": 0.3}),
        ("zf,mr,zf_err", {}, {"zf": 0.3, "mr": None}),
        ("SE_zf,SE_mr,stdSE_zf", {}, {"SE_zf": 0.3, "SE_mr": None}),
        ("a,rate,95% CI", {}, {"a": None, "rate": 0.3}),
        ("a,rate,Std. Error (bit/s/Hz)", {}, {"a": None, "rate": 0.3}),
        ("a,rate,se", {}, {"a": None, "rate": 0.3}),
        ("a,rate,omega_err", {}, {"a": None, "rate": None}),
        *((f"a,b,{name}", {}, {"a": None, "b": 0.3}) for name in ("yerror", "S.D.", "\u03c3", "mc_error")),
        *((f"a,b,{name}", {}, {"a": None, "b": 0.3}) for name in ("errorbar", "conf95", "ystd", "s.e.m.")),
        ("a,xerr,yerr", {}, {"a": 0.3}),
        ("a,dx,dy", {}, {"a": 0.3}),
        ("a,median,std", {}, {"a": None, "median": 0.3}),
        ("a,b,rel_std", {"columns": "omega,b"}, {"b": None}),
        ("mean,max,std", {}, {"mean": 0.3, "max": None}),
        ("perfect CSI,CSI error,b", {}, {"perfect CSI": None, "CSI error": None, "b": None}),
        ("a,std_scheme,sigma=4", {}, {"a": None, "std_scheme": None, "sigma=4": None}),
        ("mean,std,ci", {"columns": "omega,mean"}, {"mean": None}),
        ("a,EE,SE", {}, {"a": None, "EE": None, "SE": None}),
        ("dl_se,ul_se,bit_error", {}, {"dl_se": None, "ul_se": None, "bit_error": None}),
        ("mean,ci_low,ci_high", {"columns": "1,2,3"}, {"mean": None, "ci_low": None}),
        ("a,mean,std", {"columns": "omega,mean"}, {"mean": 0.3}),
        ("a,mean,std", {"columns": "omega,mean,std"}, {"mean": 0.3}),
        ("a,mean,std", {"columns": "omega,std"}, {"std": None}),
        ("a,mean,std", {"errors": "none"}, {"a": None, "mean": None}),
        ("a,b,spread", {"columns": "1,2", "errors": "spread"}, {"a": 0.3}),
        ("mean,std,ci", {"errors": "ci"}, {"mean": 0.3}),
    ],
)
def test_a_column_that_is_named_as_an_error_gives_bars(names, options, bars):
    sets, warnings = read_with_warnings(f"omega,{names} / -120,4,2,0.3 / -90,3,1,nan", **options)
    assert bool(warnings) == names.endswith((",se", ",SE", "S.D.", "\u03c3"))  # their values decide
    assert {data.label: data.error for data in sets} == {
        y: (bar, 0) if bar else () for y, bar in bars.items()
    }


def test_names_that_come_first_part_curves_that_share_no_x():
    sets = read("scheme,omega,rate / zf,-120,3.9 / zf,-90,3.1 / mr,-80,2.8 / mr,-60,2.2")
    assert curves(sets) == [("zf", ZF), ("mr", [(-80, 2.8), (-60, 2.2)])]


def test_a_name_with_a_number_sign_is_no_comment():
    sets = read("run,omega,rate / a # 1,-120,3.9 / a # 1,-90,3.1 / b,-120,2.8 # low / b,-90,2.2")
    assert curves(sets) == [("a # 1", ZF), ("b", MR)]


def test_a_column_of_users_parts_curves_that_share_no_x():
    sets = read("omega,users,rate / -120,1,3.9 / -90,1,3.1 / -80,5,2.8 / -60,5,2.2")
    assert curves(sets) == [("users = 1", ZF), ("users = 5", [(-80, 2.8), (-60, 2.2)])]


@pytest.mark.parametrize(
    ("name", "values", "is_curve"),
    [
        ("Nt", (150, 150), False),
        ("beta", (3.7, 3.7), False),
        ("bs_power_dbm", (30, 30), False),
        ("GroupCount", (98, 99), False),
        ("uplink", (0.4, 0.4), True),
        ("B", (0.4, 0.4), True),
        ("beta", (0.4, 0.3), True),
        ("n", (0.4, 0.3), True),
    ],
)
def test_a_setting_or_a_count_is_no_curve(name, values, is_curve):
    sets = read("omega,rate,{} / -120,3.9,{} / -90,3.1,{}".format(name, *values))
    assert [data.label for data in sets] == ["rate", *[name] * is_curve]


def test_a_seed_for_each_row_is_not_x():
    sets = read("seed,U,rate / 7,1,3.9 / 3,5,2.8 / 9,8,2.2", axis=USERS)
    assert curves(sets) == [("rate", [(1, 3.9), (5, 2.8), (8, 2.2)])]


def test_the_header_that_pandas_writes_is_dropped_with_a_warning():
    with pytest.warns(UserWarning, match="line 1: 0, 1 is taken for the header.*write 0.0 if it is a point"):
        assert curves(read("0,1 / -120,3.9 / -90,3.1")) == [("", ZF)]
    assert read("0.0,1 / -20,2 / -10,3")[0].x == (0, -20, -10)


@pytest.mark.parametrize("path", sorted(Path(__file__).parent.glob("**/*.dat")), ids=lambda path: path.name)
def test_a_dat_file_of_a_release_gives_its_curves_and_bars(path):
    table = np.genfromtxt(path, names=True)
    key, *names = table.dtype.names
    is_finite = np.isfinite(table[key])
    with nullcontext() if all(is_finite) else pytest.warns(UserWarning, match="an infinite x"):
        sets = read_file(path, axis=(key, (table[key][0], table[key][-1])))
    assert [data.label for data in sets] == [name for name in names if not name.endswith("_stderr")]
    for data in sets:
        rows = table[is_finite & ~np.isnan(table[data.label])]
        assert (data.x, data.y) == (tuple(rows[key]), tuple(rows[data.label]))
        assert data.error == (tuple(rows[f"{data.label}_stderr"]) if data.label.endswith("_mc") else ())
        assert data.label.startswith(data.metric) and data.metric
