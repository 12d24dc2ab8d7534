"""A plot is right however matplotlib saves or shows it, and whatever letters its labels have."""

import io
import pickle
import re
from dataclasses import replace
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager, pyplot
from matplotlib.backends.backend_pdf import PdfPages

import fdrepro
from fdrepro.figures.plots.description import Chart, Look, Page, Scale, Trace
from fdrepro.figures.plots.journal_figure import JournalFigure
from fdrepro.figures.plots.page import draw_page
from fdrepro.figures.plots.style import freeze
from fdrepro.figures.plots.words import wrapped

DOWN = "\u4e0b"  # a Chinese letter
LINE = Trace("", Look("#000000"), np.array([[-120, 1e-3], [-40, 10]]))
CHART = Chart("", Scale(r"$\Omega$ (dB)"), Scale("SE", is_log=True), [LINE], [], None, "", None)


def plot(title="", legend=""):
    entries = [(legend, LINE.look)] if legend else []
    return draw_page(Page([replace(CHART, title=title)], 1, 3.5, 8, entries, "above", ""))


@pytest.fixture(scope="module")
def canvas():
    return freeze(plot())


def saved(save, suffix, **options):
    save(buffer := io.BytesIO(), format=suffix, **options)
    return buffer.getvalue()


@pytest.mark.parametrize("settings", [{}, {"pdf.fonttype": 42}, {"ps.fonttype": 42}], ids=str)
def test_a_page_of_pdfpages_is_written_for_the_fonts_that_it_gets(canvas, settings):
    with mpl.rc_context(settings | {"pdf.compression": 0}), PdfPages(buffer := io.BytesIO()) as pages:
        pages.savefig(canvas)
    pdf = buffer.getvalue()
    is_truetype = settings.get("pdf.fonttype") == 42
    assert (b"/FontFile2" in pdf, b"/Type3" in pdf) == (is_truetype, not is_truetype)
    # A TrueType font takes two bytes for a letter, and a Type 3 font one.
    assert bool(re.search(rb"\(\x00S", pdf)) == is_truetype
    assert is_truetype or (b"minus" in pdf and re.search(b"Omega|uni03A9", pdf))


def test_a_pickled_plot_still_embeds_truetype(canvas):
    with mpl.rc_context({"pdf.use14corefonts": True}):
        pdf = saved(pickle.loads(pickle.dumps(canvas)).savefig, "pdf")
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf and b"/Type1" not in pdf


def test_the_users_settings_do_not_reach_the_picture(canvas):
    settings = {
        "axes.unicode_minus": False,
        "axes.formatter.min_exponent": 5,
        "text.usetex": True,
        "font.weight": "bold",
    }
    expected = saved(canvas.savefig, "raw", dpi=60)
    with mpl.rc_context(settings):
        assert saved(canvas.canvas.print_figure, "raw", dpi=60) == expected
    with mpl.rc_context({"savefig.facecolor": "black"}):
        assert saved(canvas.savefig, "raw", dpi=60) == expected


def test_a_result_shows_itself_as_a_picture():
    assert fdrepro.figure("siso-gain", trials=None)._repr_png_().startswith(b"\x89PNG")


def test_show_hands_the_plot_to_pyplot_or_says_how_to_save_it(monkeypatch):
    canvas, shown = plot(), []
    pyplot.switch_backend("agg")
    with pytest.warns(UserWarning, match="no screen.*savefig"):
        canvas.show()
    monkeypatch.setattr(mpl, "get_backend", lambda: "one with a screen")
    monkeypatch.setattr(pyplot, "show", lambda: shown.extend(map(pyplot.figure, pyplot.get_fignums())))
    canvas.show()
    canvas.show()
    pyplot.close(canvas)
    canvas.show()
    pyplot.close(canvas)
    assert shown == [canvas] * 3


def test_show_makes_its_own_plot_current_though_another_has_taken_its_number(monkeypatch):
    first, second, shown = JournalFigure(), JournalFigure(), []
    pyplot.switch_backend("agg")
    monkeypatch.setattr(mpl, "get_backend", lambda: "one with a screen")
    monkeypatch.setattr(pyplot, "show", lambda: shown.append(pyplot.gcf()))  # ipympl shows only that one
    for canvas in (first, second, first):
        canvas.show()
    manager = first.canvas.manager
    pyplot.close("all")
    first.canvas.manager = manager  # before 3.11, matplotlib leaves a closed figure its manager
    pyplot.figure(manager.num)
    first.show()
    pyplot.close("all")
    assert shown == [first, second, first, first]


@pytest.fixture
def install_font(tmp_path, monkeypatch):
    """Make a font whose letters are all one triangle, and leave matplotlib no others but its own."""
    monkeypatch.chdir(tmp_path)
    manager = font_manager.fontManager
    own = [font for font in manager.ttflist if font.fname.startswith(mpl.get_data_path())]
    monkeypatch.setattr(manager, "ttflist", own)

    def install(name, is_truetype=True):
        pen = TTGlyphPen(None) if is_truetype else T2CharStringPen(1000, None)
        pen.moveTo((0, 0))
        pen.lineTo((500, 800))
        pen.lineTo((900, 0))
        pen.closePath()
        builder, glyphs = FontBuilder(1000, isTTF=is_truetype), [".notdef", "triangle"]
        builder.setupGlyphOrder(glyphs)
        builder.setupCharacterMap({ord(DOWN): "triangle", ord(" "): "triangle"})
        if is_truetype:
            builder.setupGlyf(dict.fromkeys(glyphs, pen.glyph()))
        else:
            builder.setupCFF(name, {}, dict.fromkeys(glyphs, pen.getCharString()), {})
        builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
        builder.setupHorizontalHeader(ascent=800, descent=-200)
        builder.setupNameTable({"familyName": name, "styleName": "Regular", "psName": name})
        builder.setupOS2()
        builder.setupPost()
        builder.save(f"{name}.otf")
        manager.addfont(tmp_path / f"{name}.otf")

    yield install
    manager._findfont_cached.cache_clear()


def test_missing_letters_come_from_the_users_fonts_and_the_warning_says_how(install_font, caplog):
    install_font("Triangles")
    with pytest.warns(UserWarning, match=r'boxes.*rcParams\["font.family"\] = "Triangles".*matplotlibrc'):
        plot(legend=f"{DOWN} $U$")
    # Matplotlib warns of a missing letter in plain text, and logs one beside a formula.
    with mpl.rc_context({"font.sans-serif": ["Not installed", "Triangles"]}):
        canvas = plot(title=DOWN, legend=f"{DOWN} $U$")
        canvas.axes[0].set_ylabel(DOWN)
        assert b"+Triangles" in saved(canvas.savefig, "pdf")
    canvas.draw_without_rendering()
    assert not [record for record in caplog.records if record.name.startswith("matplotlib")]
    assert "Triangles" not in canvas.axes[0].xaxis.label.get_fontfamily()


def test_a_matplotlibrc_names_a_font_and_postscript_outlines_are_not_embedded(install_font):
    install_font("Curves", is_truetype=False)
    Path("matplotlibrc").write_text("font.family: Curves\n")
    canvas = plot(title=DOWN)
    assert "Curves" in canvas.axes[0].title.get_fontfamily()
    assert b"Curves" not in saved(canvas.savefig, "pdf")


def test_a_letter_that_a_formula_cannot_have_is_named():
    with pytest.warns(UserWarning, match="outside the dollar signs"):
        plot(title=f"$P_{{{DOWN}}}$")


def test_chinese_breaks_between_letters_but_not_before_a_full_stop():
    assert wrapped(DOWN * 9 + "\u3002", 1, 8).split("\n") == [DOWN * 8, DOWN + "\u3002"]
