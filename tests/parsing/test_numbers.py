import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fdrepro import InputError
from fdrepro.parsing.numbers import read_count, read_number
from fdrepro.parsing.ranges import read_range, split_list

finite = st.floats(allow_nan=False, allow_infinity=False)
almost_numbers = st.text("0123456789+-\u2212eE./*^:, _pidBmWlogn", max_size=14)


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("5e-1", "", 0.5),
        ("1.0e3", "", 1000),
        ("4/pi", "1/km2", 4 / math.pi),
        ("1/2", "", 0.5),
        ("0350", "", 350),
        ("\u2212100 dB", "dB", -100),
        ("-.inf", "dB", -math.inf),
        ("1 W", "dBm", 30),
        ("100mW", "dBm", 20),
        ("-10 dBW", "dBm", 20),
        ("20e6 Hz", "MHz", 20),
        ("2 per km\u00b2", "1/km2", 2),
        ("10 dB", "linear", 10),
    ],
)
def test_numbers_as_people_write_them(text, unit, value):
    assert read_number(text, unit) == pytest.approx(value, rel=1e-15)


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        ("1 W", "dB", "wrong kind"),
        ("30 dB", "dBm", "wrong kind"),
        ("1 MW", "dBm", "wrong kind"),
        ("3,5", "", "comma"),
        (".nan", "", "NaN"),
        ("yes", "", "boolean"),
        ("1/0", "", "divides by zero"),
        ("9^999", "", "too large"),
        ("__import__('os')", "", "not a number"),
    ],
)
def test_what_is_no_number(text, unit, cause):
    with pytest.raises(InputError, match=cause):
        read_number(text, unit)


@given(finite, st.sampled_from(["{!r}", "{:.17E}", " {:+.17g} dB"]), st.sampled_from("-\u2212\u2013"))
def test_any_float_survives_its_spellings(value, spelling, minus):
    assert read_number(spelling.format(value).replace("-", minus), "dB") == value


@given(st.integers(0, 10**12), st.sampled_from(["{}", "0{}", "{}.0", "{}e0"]))
def test_any_count_survives_its_spellings(count, spelling):
    assert read_count(spelling.format(count)) == count


@given(almost_numbers | st.text(max_size=20))
def test_any_text_gives_a_number_or_a_refusal(text):
    try:
        assert not math.isnan(read_number(text, "dBm"))
    except InputError as refusal:
        assert str(refusal)


@given(almost_numbers)
def test_any_text_gives_a_range_or_a_refusal(text):
    try:
        assert not any(map(math.isnan, read_range(text, "dBm").values))
    except InputError as refusal:
        assert str(refusal)


@given(st.integers(-2000, 2000), st.integers(1, 500), st.integers(0, 60), st.sampled_from([1, -1]))
def test_a_range_in_hundredths_hits_each_value_and_its_end(start, step, steps, sign):
    expected = tuple((start + sign * step * index) / 100 for index in range(steps + 1))
    assert read_range(f"{expected[0]}:{sign * step / 100}:{expected[-1]}", "").values == expected


@given(st.floats(1e-6, 1e6), st.floats(1e-6, 1e6), st.integers(2, 40))
def test_a_log_range_has_its_ends_and_one_ratio(start, stop, points):
    expected = [start * (stop / start) ** (index / (points - 1)) for index in range(points)]
    assert read_range(f"log:{start}:{stop}:{points}", "").values == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1:0:5", "step is zero"),
        ("1:-1:5", "leads away"),
        ("0:1e-9:1", "limit of 100,000"),
        ("log:0:1:5", "positive"),
    ],
)
def test_what_is_no_range(text, cause):
    with pytest.raises(InputError, match=cause):
        read_range(text, "")


@pytest.mark.parametrize(
    ("text", "unit", "values"),
    [
        ("1:3 W", "dBm", [30, 33.0103, 34.7712]),
        ("1W:3W", "dBm", [30, 33.0103, 34.7712]),
        ("lin:1:3 W:3", "dBm", [30, 33.0103, 34.7712]),
        ("log:0.1W:10W:3", "dBm", [20, 30, 40]),
        ("100mW:10:10W", "dBm", [20, 30, 40]),
        ("0.1W:10dB:10W", "dBm", [20, 30, 40]),
        ("lin:0dB:20dB:3", "linear", [1, 10, 100]),
        ("log:0dB:20dB:3", "linear", [1, 10, 100]),
        ("0dB:10:20dB", "linear", [1, 10, 100]),
    ],
)
def test_a_range_is_even_in_the_unit_that_it_is_written_in(text, unit, values):
    assert read_range(text, unit).values == pytest.approx(values, abs=1e-4)


def test_commas_that_may_be_decimal_are_refused():
    assert split_list("1,5,10") == split_list("[1, 5, 10]") == ["1", "5", "10"]
    with pytest.raises(InputError, match="ambiguous"):
        split_list("2,5, 3,5")
