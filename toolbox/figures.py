"""The settings that save a report's figures as files. Every tool with a report has them."""

from __future__ import annotations

from ..core.figures.files import FORMATS
from ..i18n import phrase
from .settings import Choice, Flag, Integer

FIGURES = Choice(
    "FIGURES",
    "Also save the figures as",
    options={"none": phrase("none"), **FORMATS},
    help="Each figure of the report gets a file beside it. In SVG and PDF, text stays text.",
    advanced=True,
)
FIGURE_DPI = Integer(
    "FIGURE_DPI",
    "Resolution of the figures (dots an inch)",
    300,
    low=50,
    high=1200,
    help="Journals usually ask for 300 to 600.",
    advanced=True,
)
FIGURE_GREY = Flag(
    "FIGURE_GREY", "Figures in grey", help="For print without colours.", advanced=True
)
FOR_FIGURES = (FIGURES, FIGURE_DPI, FIGURE_GREY)
