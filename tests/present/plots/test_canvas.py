"""The user's Matplotlib settings break no picture, now or when it is saved later."""

import io
import re

import pytest
from matplotlib import rc_context, rcParams, style
from matplotlib.figure import Figure
from matplotlib.text import Text

import symrel as sr
from symrel.present.plots.canvas import rendered
from tests.command import run

HOSTILE = {
    "text.usetex": True,
    "text.latex.preamble": r"\nosuchcommand",  # so that TeX fails even where it is installed
    "text.parse_math": False,
    "pdf.use14corefonts": True,
    "svg.image_inline": False,
    "savefig.bbox": "tight",
    "savefig.transparent": True,
}
NETWORK = sr.network("bridge")
NETWORK.nodes[0]["label"] = "Δ_1 $5 & 10%"
BRIDGE = sr.System(NETWORK, sr.Reach(0, 3), p=0.9, delay=1)
PLOTS = {
    "plot_network": (BRIDGE, {}),
    "plot_diagram": (BRIDGE, {}),
    "plot_reliability": ({"a_$": BRIDGE}, {"log": True}),
    "plot_delay": (BRIDGE, {}),
    "plot_lifetime": (BRIDGE, {"log": True}),
    "plot_availability": (sr.availability(BRIDGE, mtbf=9, mttr=1), {}),
}


def test_no_plot_is_left_out():
    assert set(PLOTS) == {name for name in sr.__all__ if name.startswith("plot_")}


@pytest.mark.parametrize("name", PLOTS)
def test_a_picture_is_the_same_under_hostile_settings(name):
    subject, options = PLOTS[name]
    usual = rendered(getattr(sr, name)(subject, **options), "svg")
    with style.context("dark_background"), rc_context(HOSTILE):
        before = dict(rcParams)
        ax = getattr(sr, name)(subject, **options)
        assert rendered(ax, "svg") == usual
        for format in ("png", "pdf"):
            ax.figure.savefig(io.BytesIO(), format=format, dpi=40)
        ax.figure.canvas.print_figure(io.BytesIO(), dpi=40)  # as a notebook does
        assert dict(rcParams) == before


@pytest.mark.parametrize("name", PLOTS)
def test_the_user_s_own_axes_need_no_tex(name):
    subject, options = PLOTS[name]
    with rc_context(HOSTILE):
        figure = Figure()
        getattr(sr, name)(subject, ax=figure.add_subplot(), **options)
        figure.savefig(io.BytesIO(), format="png", dpi=40)
    assert not any(text.get_usetex() for text in figure.findobj(Text) if text.get_text())


@pytest.mark.parametrize(
    "command",
    [
        "report bridge -p 0.9 -o",
        "compare bridge complete:2 --plot",
        "hops bridge -p 0.9 --plot",
    ],
)
def test_a_command_draws_the_same_under_hostile_settings(command, tmp_path):
    file = tmp_path / ("x.html" if "report" in command else "x.svg")

    def pictures():
        assert run(f"{command} {file}").exit_code == 0
        return re.findall(r"base64,[^\"]+|<svg.*", file.read_text(encoding="utf-8"), re.DOTALL)

    usual = pictures()
    with style.context("dark_background"), rc_context(HOSTILE):
        assert pictures() == usual != []
