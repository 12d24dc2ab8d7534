import json
from dataclasses import replace
from pathlib import Path

import pytest
from helpers import read_csv

import fdrepro
from fdrepro.figures.figure import named_run
from fdrepro.figures.result import FigureResult
from fdrepro.figures.specs.spec import Overlay

pytestmark = pytest.mark.filterwarnings("ignore:.*counts only the slots")

SI_WORDS = ("ZF-SIN", "$K$", "I_", r"$\Omega$ =")


def caption(tmp_path, trials=None, **figure):
    figure = {"sweep": {"bs_power_dbm": [20, 30]}} | figure
    (tmp_path / "f.yaml").write_text(json.dumps({"defaults": {"model": "paper"}, "figures": {"a": figure}}))
    return fdrepro.figure("a", tmp_path / "f.yaml", trials=trials).caption


def test_a_caption_has_every_parameter_and_does_not_repeat_the_plot():
    assert fdrepro.figure(5, model="paper", si_attenuation_db=[-90, -60], trials=40).caption == (
        "Uplink power control. Parameters: full duplex, ZF-SIN precoding, fixed, fractional or SIA power "
        r"control, $\lambda$ = $4/\pi$ km$^{-2}$, $N_t$ = 150, $N_r$ = 50, $U$ = 4, $p_d$ = 30 dBm, "
        "$p_u$ = 23 dBm, $p_0$ = \u221280 dBm, "
        r"$\psi$ = 1, $\beta$ = 4, $K$ = 0, $I_\mathrm{SI}/\sigma^2$ = 25 dB, $B$ = 20 MHz, $N_f$ = 10 dB, "
        "noise density = \u2212170 dBm/Hz. Model: paper (Theorems 1 and 2 of arXiv:1611.03854 as printed). "
        "Lines: analysis. Markers: simulation (40 trials) with 95-percent confidence bars."
    )


def test_a_figure_without_a_title_names_its_subject(tmp_path):
    assert caption(tmp_path).startswith("Downlink and uplink SE per user against $p_d$. Parameters")
    assert caption(tmp_path, metrics=["gain", "uplink_gain"]).startswith("Gain and uplink gain against")


@pytest.mark.parametrize(
    ("figure", "has_si"),
    [
        ({"scenario": {"duplex": "half", "power_control": "sia"}}, False),
        ({"scenario": {"duplex": "full", "power_control": "sia"}}, True),
        ({"scenario": {"power_control": "sia"}, "sweep": {"duplex": ["half", "full"]}}, True),
        (
            {
                "scenario": {"power_control": "sia"},
                "curves": {"drawn": {"duplex": "half"}, "not drawn": {"duplex": "full"}},
                "metrics": ["sum"],
                "panels": [{"metric": "sum", "curves": ["drawn"]}],
            },
            False,
        ),
        (
            {
                "scenario": {"power_control": "sia"},
                "sweep": {"users": [1, 2], "duplex": ["half", "full"]},
                "panels": [{"metric": "sum", "cuts": {"duplex": ["half"]}}],
            },
            False,
        ),
    ],
)
def test_the_keys_of_si_are_stated_only_if_a_drawn_curve_has_si(tmp_path, figure, has_si):
    text = caption(tmp_path, **figure)
    assert [words in text for words in SI_WORDS] == [has_si] * len(SI_WORDS)


def test_another_source_states_only_the_keys_that_its_curves_read(tmp_path):
    figure = {"source": "power-distribution", "sweep": {"power_dbm": [0, 10]}}
    assert "$K$" in caption(tmp_path, **figure, scenario={"power_control": "sia"})
    text = caption(tmp_path, **figure, scenario={"power_control": "sia", "duplex": "half"})
    assert "$p_0$" in text and not any(words in text for words in SI_WORDS)


def test_a_key_beyond_the_paper_is_stated_only_away_from_its_default(tmp_path):
    assert "$L" not in caption(tmp_path)
    assert r"$L_\mathrm{bb}$ = 20 dB" in caption(tmp_path, scenario={"bs_to_bs_loss_db": 20})
    assert "$T$ = 0 dB" in caption(tmp_path, metrics=["uplink_coverage"])


def test_a_curve_lists_only_the_values_that_it_reads_and_its_legend_lacks(tmp_path):
    curves = {
        "U = 1": {"users": 1, "rician_k": 1},
        "U = 2": {"users": 2},
        "U = 3": {"users": 3, "duplex": "half"},
    }
    text = caption(tmp_path, curves=curves)
    assert "U = 1 (full duplex, $K$ = 1); U = 2 (full duplex, $K$ = 0); U = 3 (half duplex)." in text
    assert "$U$ = 1, 2 or 3, " in text


def test_a_map_without_a_title_is_named_in_the_caption(tmp_path):
    panels = [{"metric": "sum", "curves": [label], "title": ""} for label in ("one", "two")]
    curves = {"one": {"users": 1}, "two": {"users": 2}}
    text = caption(
        tmp_path, sweep={"bs_power_dbm": [20, 30], "rician_k": [0, 1]}, curves=curves, panels=panels
    )
    assert "(a) Sum SE per user, one. (b) Sum SE per user, two." in text


def test_an_overlay_with_errors_has_bars_in_the_plot_the_tex_and_the_caption(tmp_path):
    run = named_run("siso-gain", None, {}, None, "a")
    overlays = (Overlay("mine", (0, 5), (1.25, 1.5), error=(0.25, 0.125)), Overlay("plain", (1,), (1,)))
    run = replace(run, figure=replace(run.figure, panels=(replace(run.figure.panels[0], overlays=overlays),)))
    result = FigureResult(run, run.work().run())
    assert result.caption.endswith("drawn as given: mine (with its own error bars); plain.")
    (bars,) = result.plot().axes[0].collections
    assert [bar.tolist() for bar in bars.get_segments()] == [[[0, 1], [0, 1.5]], [[5, 1.375], [5, 1.625]]]
    result.save(tmp_path, "tex")
    assert "x y error\n0 1.25 0.25\n5 1.5 0.125\n" in (tmp_path / "a.tex").read_text()


def test_each_curve_of_another_source_has_its_true_model_everywhere_but_in_the_csv(cli):
    curves = {"exact": {"form": "exact"}, "printed": {"form": "fit", "legend": "(51)"}}
    figure = {"source": "mimo-gain", "sweep": {"antennas": [50, 100]}, "curves": curves}
    alone = figure | {"curves": {"exact": {"form": "exact"}}}
    Path("f.yaml").write_text(json.dumps({"figures": {"a": figure, "b": alone}}))
    printed = cli("fig a --config f.yaml --no-mc --format dat").stdout
    assert "Model: consistent, paper\n  consistent: exact\n  paper: printed\n" in printed
    assert "'exact', model consistent" in Path("outputs/figa.dat").read_text()
    assert {row["model"] for row in read_csv("outputs/figa.csv")} == {"paper"}
    result = fdrepro.figure("a", "f.yaml", trials=None)
    for text in (result.caption, " ".join(result.plot().get_supxlabel().split())):
        assert "Models: consistent for \u201cexact, consistent\u201d; paper for \u201c(51)\u201d." in text
    assert "Model: consistent." in fdrepro.figure("b", "f.yaml", trials=None).caption


def test_a_throughput_states_its_bandwidth_even_without_noise(tmp_path):
    scenario = {"noise_density_dbm_hz": "-inf", "bandwidth_mhz": 5}
    assert "$B$ = 5 MHz" in caption(tmp_path, scenario=scenario, metrics=["throughput"])
    assert "$B$" not in caption(tmp_path, scenario={"noise_density_dbm_hz": "-inf"})


def test_a_choice_beyond_the_paper_is_named_with_its_subject(cli):
    curves = "--curves terminal_duplex=full,half --set half_duplex_antennas=all"
    cli(f"sweep users=1,2 {curves} --metric gain --model paper --no-mc --format dat --name a")
    record = json.loads(Path("outputs/a.json").read_text("utf-8"))
    legends = [curve["legend"] for curve in record["figure"]["curves"].values()]
    assert legends == ["full-duplex terminals", "half-duplex terminals"]
    assert "all antennas in half duplex, full-duplex or half-duplex terminals." in record["caption"]
