import random

import pytest
from data_files import MR, OMEGA, USERS, ZF, curves, read, read_file, read_with_warnings
from helpers import RELEASED

from fdrepro.errors import InputError

SMALL = "-120,3.9,0.2 / -90,3.1,0.1"
LARGE = "-120,3.9,2.8 / -90,3.1,2.2"


def bars(sets):
    return {data.label: data.error for data in sets}


@pytest.mark.parametrize("name", ["sd", "SD", "CI", "se", "sigma", "ZF_sd"])
def test_small_values_give_bars_with_a_warning_that_either_flag_settles(name):
    text = f"omega,ZF,{name} / {SMALL}"
    with pytest.warns(UserWarning, match=f"{name} is taken for the error of ZF.*`error`.*`columns`"):
        assert bars(read(text)) == {"ZF": (0.2, 0.1)}
    assert bars(read(text, errors=name)) == {"ZF": (0.2, 0.1)}
    assert bars(read(text, f"omega,ZF,{name}")) == {"ZF": (), name: ()}
    assert bars(read(text, "omega,ZF", "none")) == {"ZF": ()}


@pytest.mark.parametrize("names", ["throughput,se", "mean throughput,se", "rate,SE"])
def test_a_small_spectral_efficiency_stays_a_curve_with_a_warning(names):
    with pytest.warns(UserWarning, match="is drawn as a curve.*`error`"):
        assert list(bars(read(f"omega,{names} / -120,78,3.9 / -90,62,3.1"))) == names.split(",")


BESIDE_A_MEAN = ["mean,sd", "mean,se", "Mean,SD", "zf_mean,zf_sd", "avg rate,ci", "average,CI"]
OF_AN_EFFICIENCY = ["se_mean,se_se", "mean_se,se_se", "se_mean,se", "SE_mean,se_se", "dl_se_avg,dl_se_se"]
NAMED = ["ZF,std", "ZF,ZF_err", "ZF,ci95", "ZF,standard error", "baseline,conf 2"]
WITH_A_SETTING = ["U=1,U=1_std", "K = 0.5,std (K = 0.5)", "sigma=4,sigma=4 err"]


@pytest.mark.parametrize("names", [*BESIDE_A_MEAN, *OF_AN_EFFICIENCY, *NAMED, *WITH_A_SETTING])
def test_a_name_gives_bars_and_large_ones_get_a_warning_whose_advice_works(names):
    y, error = names.split(",")
    assert bars(read(f"omega,{names} / {SMALL}")) == {y: (0.2, 0.1)}
    text = f"omega,{names} / {LARGE}"
    sets, (warning,) = read_with_warnings(text)
    assert bars(sets) == {y: (2.8, 2.2)}
    assert f"{error} is taken for the error of {y}, though its values are large" in warning
    assert read(text, errors="3") == sets
    assert bars(read(text, "1,2,3", "none")) == {y: (), error: ()}


@pytest.mark.parametrize("names", NAMED)
def test_a_chosen_name_that_can_only_be_an_error_gives_bars(names):
    assert list(bars(read(f"omega,{names} / {SMALL}", "1,2,3")).values()) == [(0.2, 0.1)]
    with pytest.warns(UserWarning, match="its values are large"):
        assert list(bars(read(f"omega,{names} / {LARGE}", "1,2,3")).values()) == [(2.8, 2.2)]


@pytest.mark.parametrize(
    "names",
    ["U=1,U=5,U=5_std,U=1_std", "K=1.5,K=5.1,std K=5.1,std K=1.5", "dl_se_mean,ul_se_mean,ul_se_se,dl_se_se"],
)
def test_each_error_goes_to_the_y_that_it_names(names):
    assert list(bars(read(f"omega,{names} / -120,3.9,2.8,0.2,0.1")).values()) == [(0.1,), (0.2,)]


@pytest.mark.parametrize("name", ["sigma=4", "err=0.1", "sigma_e = 0.1"])
def test_a_setting_that_is_named_like_an_error_is_a_curve(name):
    assert bars(read(f"omega,U=1,{name} / {SMALL}")) == {"U=1": (), name: ()}


@pytest.mark.parametrize("name", ["se_min", "se_5", "se_edge", "ul_se_mean"])
def test_another_statistic_of_an_efficiency_is_a_curve(name):
    assert bars(read(f"omega,se_mean,{name} / {SMALL}")) == {"se_mean": (), name: ()}


@pytest.mark.parametrize("name", ["error", "std", "sd"])
def test_a_column_with_a_negative_value_is_no_error(name):
    assert bars(read(f"omega,mean,{name} / -120,3.9,-0.2 / -90,3.1,0.1")) == {"mean": (), name: ()}


@pytest.mark.parametrize(
    "names",
    ["omega_U=1,U=1,omega_U=5,U=5", "SI (K=0.5),K=0.5,SI (K=1.5),K=1.5", "U = 1 x,U = 1,U = 5 x,U = 5"],
)
def test_a_further_x_may_have_the_setting_of_its_curve(names):
    sets = read(f"{names} / -120,3.9,-110,2.8 / -90,3.1,-80,2.2")
    assert curves(sets) == list(zip(names.split(",")[1::2], [ZF, [(-110, 2.8), (-80, 2.2)]], strict=True))


def test_a_setting_of_the_symbol_of_x_is_no_further_x():
    sets = read("P,ZF,P=5,MR / 0,3,4,2 / 40,3,5,1", axis=("bs_power_dbm", (0, 40)))
    assert list(bars(sets)) == ["ZF", "P=5", "MR"]


def test_a_column_of_words_gives_no_bars_whatever_its_name():
    assert bars(read("omega,rate,error / -120,3.9,timeout / -90,3.1,")) == {"rate": ()}


def test_a_chosen_column_of_our_own_dat_file_is_a_curve_though_the_file_calls_it_an_error():
    path = RELEASED.parent / "1.2.0/records/figmine.dat"
    name = next(name for name in path.read_text().split() if name.endswith("_stderr"))
    assert bars(read_file(path, ["1", name])) == {name: ()}


@pytest.mark.parametrize("x", ["users", "n", "num_users"])
def test_a_further_x_that_is_named_like_a_count_is_an_x(x):
    sets = read(f"{x},zf,{x},mr / 1,3.9,2,2.8 / 5,3.1,8,2.2", axis=USERS)
    assert curves(sets) == [("zf", [(1, 3.9), (5, 3.1)]), ("mr", [(2, 2.8), (8, 2.2)])]


@pytest.mark.parametrize(
    ("name", "is_curve"),
    [
        *((name, True) for name in ("all_antennas", "SharedAntennas", "split_antennas", "discount")),
        *((name, False) for name in ("antennas", "numTxAntennas", "n_bs_antennas", "count", "zf_count")),
    ],
)
def test_whole_numbers_are_a_curve_unless_their_name_can_only_be_a_count(name, is_curve):
    sets = read(f"omega,baseline,{name} / -120,400,500 / -100,300,400")
    assert [data.y for data in sets] == [(400, 300), *[(500, 400)] * is_curve]


@pytest.mark.parametrize(
    "text",
    [
        "std,rate,omega / 0.2,3.9,-120 / 0.1,3.1,-90",
        "rate,std,Omega (dB) / 3.9,0.2,-120 / 3.1,0.1,-90",
        "std,omega,rate / 0.2,-120,3.9 / 0.1,-90,3.1",
        "rate,omega,err / 3.9,-120,0.2 / 3.1,-90,0.1",
    ],
)
def test_an_error_finds_its_y_in_any_order(text):
    assert [(data.x, data.y, data.error) for data in read(text)] == [((-120, -90), (3.9, 3.1), (0.2, 0.1))]


@pytest.mark.parametrize(
    "spelling", ["zero\u00a0forcing", "zero\u202fforcing", "zero  forcing", "zero\u200b forcing"]
)
def test_names_that_look_alike_are_one_curve(spelling):
    rows = f"zero forcing,-120,3.9 / {spelling},-90,3.1 / mr,-120,2.8 / mr,-90,2.2"
    assert curves(read(f"scheme,omega,rate / {rows}")) == [("zero forcing", ZF), ("mr", MR)]


def test_a_chosen_name_need_only_look_like_the_header():
    assert curves(read(f"omega,zero\u00a0forcing,mr / {LARGE}", "omega,zero forcing")) == [
        ("zero forcing", ZF)
    ]


@pytest.mark.parametrize(
    ("text", "axis", "cause", "columns", "first"),
    [
        ("K,U,rate / 1,1,7 / 4,1,8 / 1,5,9 / 4,5,6", USERS, "x may be U or K", "U,rate", [(1, 7), (5, 9)]),
        (",U,rate / 1,2,7 / 2,4,8", USERS, "x may be U or column 1", "U,rate", [(2, 7), (4, 8)]),
        ("xa,ya,xb,yb / -120,3.9,-100,2 / -90,3.1,-50,1", OMEGA, "which columns are x", "xa,ya", ZF),
        (",0,1 / 0,-120,3.9 / 1,-90,3.1", OMEGA, "without a header", "2,3", ZF),
        ("-120 1 3.9 / -90 1 3.1 / -120 5 2.8 / -90 5 2.2", OMEGA, "without a header", "1,3", ZF),
        ("p,omega,rate / 5dB,-120,3.9 / 6dB,-90,3.1", OMEGA, "'5dB' in column 1", "2,3", ZF),
    ],
)
def test_a_doubtful_x_is_refused_and_can_be_chosen(text, axis, cause, columns, first):
    with pytest.raises(InputError, match=f"{cause}.*`columns`"):
        read(text, axis=axis)
    assert curves(read(text, columns, axis=axis))[0][1] == first


@pytest.mark.parametrize(
    ("text", "axis", "doubt", "columns", "first"),
    [
        ("time,si,rate / 0.5,-120,3.9 / 0.7,-90,3.1", OMEGA, "si is taken for x", "si,rate", ZF),
        ("std,rate,si / 0.2,3.9,-120 / 0.1,3.1,-90", OMEGA, "si is taken for x", "si,rate", ZF),
        ("n,zf,m,mr / 1,7,1,2 / 5,9,5,4", USERS, "m has values like those of n", "n,zf", [(1, 7), (5, 9)]),
        ("hd,fd,omega / 2.5,3.9,-120 / 2.5,3.1,-90", OMEGA, "hd is fixed", "omega,fd,hd", ZF),
    ],
)
def test_a_doubt_is_reported_and_columns_settles_it(text, axis, doubt, columns, first):
    with pytest.warns(UserWarning, match=f"{doubt}.*`columns`"):
        read(text, axis=axis)
    assert curves(read(text, columns, axis=axis))[0][1] == first


AXES = [
    (OMEGA, ["omega", "SI (dB)", "x"], range(-130, -30, 5)),
    (("users", (4, 16)), ["U", "K", "users"], range(1, 19)),
    (("tx_antennas", (60, 300)), ["M", "Nt"], range(60, 400, 20)),
    (("bs_power_dbm", (0, 40)), ["P", "power"], range(0, 44, 2)),
]
SCHEMES = [
    "ZF",
    "MR",
    "MMSE",
    "CI",
    "SD",
    "se",
    "SE",
    "throughput",
    "ul",
    "zero forcing",
    "CSI error",
    "16QAM",
]


def known_table(rng, layout):
    """Return a header, rows, the panel's axis, and the x, y and error of each curve in them."""
    axis, x_names, grid = rng.choice(AXES)
    x, count = rng.choice(x_names), rng.randint(3, 7)
    xs = tuple(rng.choice([grid[:count], sorted(rng.sample(grid, count))]))
    schemes = rng.sample(SCHEMES, rng.randint(2, 4))
    # No curve is under a third of another, and every error is.
    ys = [tuple(sorted(n / 100 for n in rng.sample(range(301, 890, 2), count))) for _ in schemes]
    errors = [tuple(rng.randint(1, 40) / 100 for _ in xs) if layout == "bars" else () for _ in schemes]
    long = [[name, *point] for name, y in zip(schemes, ys, strict=True) for point in zip(xs, y, strict=True)]
    if layout == "words":
        header, rows = ["scheme", x, "rate"], rng.choice([long, sorted(long, key=lambda row: row[1])])
    elif layout == "numbers":
        header, rows = [x, "setting", "rate"], [[at, 1000 + schemes.index(name), y] for name, at, y in long]
    elif layout == "blocks":
        header, rows = (
            [x, "rate"],
            [row for _, at, y in long for row in ([[], [at, y]] if at == xs[0] else [[at, y]])],
        )
    else:
        columns = [("", range(count))] if layout == "index" and axis[0] != "bs_power_dbm" else []
        for number, (name, y, error) in enumerate(zip(schemes, ys, errors, strict=True)):
            columns += [(x, xs)] if layout == "pairs" or number == 0 else []
            columns += [(name, y), (f"{name}_std", error)] if error else [(name, y)]
        header, rows = [name for name, _ in columns], list(zip(*(cells for _, cells in columns), strict=True))
    return header, rows, axis, list(zip([xs] * len(ys), ys, errors, strict=True))


@pytest.mark.parametrize("layout", ["wide", "bars", "index", "pairs", "words", "numbers", "blocks"])
def test_tables_of_known_content_are_read_rightly_and_in_silence(layout):
    rng = random.Random(layout)
    for _ in range(60):
        header, rows, axis, truth = known_table(rng, layout)
        separator, mark = rng.choice([(",", "."), (";", ","), ("\t", "."), (" | ", ".")])
        lines = [separator.join(str(cell).replace(".", mark) for cell in row) for row in (header, *rows)]
        text = "\n".join([*rng.choice([[], ["# a comment"], ["A title"]]), *lines])
        sets, warnings = read_with_warnings(text, axis=axis)
        assert ([(data.x, data.y, data.error) for data in sets], warnings) == (truth, []), text
