import pytest
from helpers import RELEASED

from fdrepro.figures.files.record import record_bytes
from fdrepro.figures.runs import Run
from fdrepro.figures.specs.figure_file import read_figures

CLEAN = (RELEASED / "small-figures.yaml").read_text(encoding="utf-8")
RANGE = "{from: -120, to: -60, step: 20}"
METRICS = "metrics: [downlink, uplink]"
BOMB = "x-0: &a0 [1, 1]\n" + "".join(
    f"x-{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 12)
)


def resolved(path):
    return record_bytes(Run(read_figures(path)["mine"], "stem", None), "")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_encodings_give_the_clean_result(tmp_path, encoding, newline):
    (tmp_path / "f.yaml").write_text(CLEAN, encoding, newline=newline)
    assert resolved(tmp_path / "f.yaml") == resolved(RELEASED / "small-figures.yaml")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *(("350", new) for new in ("350.0", "0350", "'350'", "3.5e2", "700/2")),
        *((RANGE, new) for new in ("-120:20:-60", "-60:-20:-120", "[-120:20:-60]", "lin:-120:-60:4")),
        (RANGE, "[-60, \u221280, -100 dB, -1.2e2]"),
        (RANGE, "{From: -60 dB, TO: -120 dB, step: 20 dB}"),
        (RANGE, "{from: -120, to: -60, points: 4}"),
        (RANGE, "[-120 -100 -80 -60]"),
        (RANGE, "[-120, -100, -80, -60 dB]"),
        ("metrics: [downlink, uplink]", "metrics:"),
        ("rician_k: 1", "Rician_K: 1, bs_power_dbm: 1 W, PRECODER: ZF-SIN"),
        ("[downlink, uplink]", "[Downlink, UPLINK]"),
        ("    metrics: [downlink, uplink]\n", ""),
        ("{users: 1}\n      Ü = 5: {", "&one {users: 1}\n      Ü = 5: {<<: *one, "),
    ],
)
def test_spellings_give_the_clean_result(tmp_path, old, new):
    assert old in CLEAN
    (tmp_path / "f.yaml").write_text(CLEAN.replace(old, new), "utf-8")
    assert resolved(tmp_path / "f.yaml") == resolved(RELEASED / "small-figures.yaml")


def test_a_matlab_range_is_not_base_60(tmp_path):
    (tmp_path / "f.yaml").write_text("figures: {a: {sweep: {bs_power_dbm: -10:5:30}}}")
    assert read_figures(tmp_path / "f.yaml")["a"].axes[0].values == tuple(range(-10, 31, 5))


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("rician_k: 1", "rician_k: 1, RICIAN_K: 2", 5, "rician_k is given twice"),
        ("Ü = 5", "U = 1", 10, "U = 1 is given twice"),
        ("tx_antennas", "Nt", 5, "did you mean tx_antennas"),
        ("metrics:", "metric:", 11, "did you mean metrics"),
        ("uplink]", "uplnk]", 11, "did you mean uplink"),
        ("350", ".nan", 5, "tx_antennas: NaN"),
        ("350", ".inf", 5, "tx_antennas: an infinity"),
        ("350", "yes", 5, "tx_antennas: yes is a boolean"),
        ("350", "350.5", 5, "tx_antennas: must be a whole number"),
        ("to: -60", "to: 60", 7, "si_attenuation_db: 20 is positive"),
        ("4/pi", "1,27", 2, "bs_density_per_km2: the comma"),
        ("rician_k: 1", "rician_k: 1,5", 5, "rician_k: the comma"),
        (RANGE, "[-90,5, -80,5]", 7, "ambiguous"),
        ("tx_antennas: 350", "tx_antennas:350", 5, "a colon and a space"),
        (
            f"si_attenuation_db: {RANGE}",
            "bs_power_dbm: {from: 1, to: 5 W, points: 3}",
            7,
            "a unit after each",
        ),
        ("step: 20", "step: 0", 7, "si_attenuation_db: the step is zero"),
        ("step: 20", "step: 1e-9", 7, "limit of 100,000"),
        ("{users: 1}", "{si_attenuation_db: -90}", 9, "the sweep would override"),
        ("350", "!!python/object/apply:os.getcwd []", 5, "tag"),
        ("350", "[" * 500 + "]" * 500, 5, "nesting"),
        ("defaults:", BOMB + "defaults:", 1, "aliases expanded"),
        ("defaults:", "format: 2\ndefaults:", 1, "reads format 1"),
        ("mine:", "../mine:", 4, "cannot be part of a file name"),
        ("U = 1", '"\\ud800"', 9, "holds a character"),
        ("{users: 1}", "{colour: bleu}", 9, "did you mean blue"),
        ("{users: 1}", "{colour: '#12'}", 9, "six hexadecimal digits"),
        ("{users: 1}", "{colour: r, color: b}", 9, "colour is given twice"),
        ("{users: 1}", "{dash: wavy}", 9, "unknown dash 'wavy'"),
        ("{users: 1}", "{markers: o}", 9, "did you mean marker"),
        (METRICS, "width: 88", 11, "width: must be from 1.5 to 20 inches"),
        (METRICS, "width: 3 furlongs", 11, "width: unknown unit"),
        (METRICS, "font_size: 0", 11, "font_size: must be from 4 to 24"),
        (METRICS, "legend: somewhere", 11, "legend: unknown place"),
        (METRICS, "panels: [{metric: sum, xlim: 5}]", 11, "xlim: needs a list of two"),
        (METRICS, "panels: [{metric: sum, ylim: [5, 1]}]", 11, "ylim: the first limit must be below"),
        (METRICS, "panels: [{metric: sum, log: true, ylim: [0, 1]}]", 11, "a log axis cannot reach 0"),
        (METRICS, "panels: [{metric: sum, best: true}]", 11, "only a map"),
        (METRICS, "panels: [{metric: sum, overlay: none.csv}]", 11, "none.csv: cannot be read"),
        (METRICS, "panels: [{metric: sum, overlay: {label: a}}]", 11, "needs either a `file`"),
        (METRICS, "panels: [{metric: sum, overlay: {x: [1, 2], y: [1]}}]", 11, "not 2 and 1"),
        (METRICS, "panels: [{metric: sum, overlay: {x: 1, y: 1, match: U}}]", 11, "choose from 'U = 1'"),
        ("350", "10", 5, "every point of figure mine is impossible"),
        (CLEAN, "# nothing\n", 1, "empty"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_input_exits_2_with_line_and_cause_before_any_work(cli, tmp_path, old, new, line, cause):
    (tmp_path / "f.yaml").write_text(CLEAN.replace(old, new), "utf-8")
    message = cli("fig mine --config f.yaml", code=2).stderr
    assert f"f.yaml, line {line}: " in message
    assert cause in message
    assert not (tmp_path / "outputs").exists()


def test_a_stray_byte_does_not_garble_a_utf_8_file(cli, tmp_path):
    (tmp_path / "f.yaml").write_bytes(CLEAN.encode() + b"# caf\xe9\n")
    assert "line 12: a stray byte" in cli("all --config f.yaml", code=2).stderr


def test_an_oversized_file_is_refused(cli, tmp_path):
    (tmp_path / "f.yaml").write_text(CLEAN + "#" * 1_000_000, "utf-8")
    assert "limit of 1,000,000 bytes" in cli("all --config f.yaml", code=2).stderr
