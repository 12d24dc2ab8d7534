import pytest

from fdrepro.figures.specs.figure_file import builtin_figures, read_figure
from fdrepro.figures.specs.overlay_flags import with_overlays
from fdrepro.figures.specs.sources import SOURCES
from fdrepro.parsing.tree import Node

OMEGA, USERS = {"si_attenuation_db": [-120, -40]}, {"users": [1, 10]}


def figure(sweep, metric="downlink", **more):
    return read_figure("a", Node.of({"sweep": sweep, "metrics": [metric], **more}, ""), {})


@pytest.mark.parametrize(
    ("text", "sweep", "fault"),
    [
        (
            "-120 -80 / 3.9 3.2",
            OMEGA,
            "x = 3.9, but si_attenuation_db must be -400 to 0.*y = -80, but downlink",
        ),
        ("4 8 / 3.7 3.2", USERS, "x = 3.7, but users must be a whole number"),
        ("s,omega,rate / a,-120,3 / a,-90,2 / Total,-540,5", OMEGA, "'Total' in .* has x = -540"),
        ("s,omega,rate / a,-120,3 / a,-90,2 / Total,-210,5", OMEGA, "all outside the -120 to -40.*'Total'"),
        ("omega,rate,sinr / -120,3.9,10 / -90,3.1,-3", OMEGA, "'sinr' in .* has y = -3"),
        ("0,1 / 1,3.9 / 2,3.1", USERS, "x = 0, but users must be"),
        ("2,1 / 3,2", {"path_loss_exponent": [2.5, 4]}, "x = 2, but path_loss_exponent must be above 2"),
        ("-90,2.5 / -60,3", OMEGA | USERS, "y = 2.5, but users must be a whole number"),
    ],
)
def test_points_that_cannot_belong_to_the_panel_are_reported(text, sweep, fault, tmp_path):
    (tmp_path / "a.csv").write_text(text.replace(" / ", "\n"))
    with pytest.warns(UserWarning, match=f"{fault}.*`columns`"):
        with_overlays(figure(sweep), tmp_path / "a.csv")


@pytest.mark.parametrize(
    ("source", "metric"), [(name, metric) for name, source in SOURCES.items() for metric in source.metrics]
)
def test_no_metric_is_negative_and_only_a_probability_ends_at_one(source, metric):
    shown = next(spec for spec in builtin_figures().values() if spec.source_name == source)
    spec = figure(OMEGA, metric) if shown.is_from_theorems else shown
    x = spec.axes[0].values[:1]
    with_overlays(spec, {"x": x * 2, "y": [0, 1]}, "a")
    with pytest.warns(UserWarning, match=f"y = -0.5, but {metric}"):
        with_overlays(spec, {"x": x, "y": [-0.5]}, "a")
    if "probability" in SOURCES[source].metrics[metric]:
        with pytest.warns(UserWarning, match="y = 95, but .* lies from 0 to 1"):
            with_overlays(spec, {"x": x, "y": [95]}, "a")
    else:
        with_overlays(spec, {"x": x, "y": [95]}, "a")


def test_a_digitised_whole_number_and_a_point_beyond_the_axis_pass():
    (panel,) = with_overlays(figure(USERS), {"x": [0.98, 4.03, 16], "y": [3, 2, 1]}).panels
    assert panel.overlays[0].x == (0.98, 4.03, 16)
