"""What a report says of the covariates that the automatic model has learnt from."""

from __future__ import annotations

from functools import partial

from ...i18n import percent, tr
from ..figures import effects, maps
from ..figures.canvas import Panel, draw
from ..figures.coded import coded_raster
from ..kriging.influence import Influence
from ..predictors.analysis import Analysis
from ..predictors.extrapolation import STANDINGS
from ..tools.krige import MapResult
from .document import Block, Picture, Section, Table

#: Of the `STANDINGS`: pale where all is well, and then colours that colour-blind readers tell apart.
STANDING_COLORS = ("#ececec", "#e69f00", "#cc79a7", "#0072b2")
#: The effects of at most this many covariates are drawn or named, each with at least this share.
_MOST_DRAWN = 4
_WORTH_DRAWING = 0.03
_VERDICTS = ("covariates_helped", "covariates_did_not_help")


def covariate_findings(analysis: Analysis) -> list[str]:
    """Whether they helped, and which count most."""
    fit = analysis.predictor.method.fit
    said = [note.text for note in fit.notes if note.kind in _VERDICTS] if fit else []
    influence = analysis.predictor.influence
    if influence and len(influence.shares) > 1:
        leaders = (f"{name} ({_share(influence, name)})" for name in _leaders(influence))
        said.append(tr("The covariates that count most: {names}.", names=", ".join(leaders)))
    return [" ".join(said)] if said else []


def covariate_sections(analysis: Analysis) -> list[Section]:
    """None unless the predictor has learnt from covariates."""
    influence = analysis.predictor.influence
    if influence is None:
        return []
    blocks: list[Block] = []
    gain = analysis.fit.gain
    if gain and not analysis.of_medians and analysis.predictor.working.columns is None:
        text = tr(
            "On hidden samples the typical error (RMSE) is {after} with the covariates, and {before} "
            "without them.",
            after=analysis.samples.amount(gain.after, 3),
            before=analysis.samples.amount(gain.before, 3),
        )
        blocks.append(text)
    if len(analysis.predictor.parts) > 1:
        blocks.append(tr("Each separate part learns its own effects. These are of the largest."))
    panels = effect_panels(analysis, influence)
    if panels:
        caption = tr(
            "How a typical value changes with one covariate while the others stay as they are, with "
            "a 90% band. Ticks mark the samples. A covariate that goes along with the values need "
            "not cause them."
        )
        picture = draw(*panels, columns=2, height=2.8, width=4.0 * min(2, len(panels)))
        blocks.append(Picture(picture, caption))
    return [Section(tr("Covariates"), [*blocks, _ranking(influence)])]


def effect_panels(analysis: Analysis, influence: Influence) -> list[Panel]:
    """On one scale. Directions and classes have no one number to draw."""
    if analysis.predictor.working.columns is not None:
        return []
    curves = [influence.curve(name) for name in _leaders(influence)[:_MOST_DRAWN]]
    limits = min(c.lower.min() for c in curves), max(c.upper.max() for c in curves)
    values = analysis.predictor.response.measure(analysis.samples)
    return [partial(effects.effect, curve=c, values=values, limits=limits) for c in curves]


def standing_labels() -> dict[int, str]:
    return {code: tr(label) for code, label in STANDINGS.items()}


def extrapolation_sections(result: MapResult) -> list[Section]:
    """None where every cell's covariates are like those of the samples."""
    summary = result.summaries.get("extrapolation")
    if summary is None or not summary.maximum:
        return []
    grid = result.area.grid
    picture = draw(
        lambda axes: coded_raster(axes, grid, summary, standing_labels(), "", STANDING_COLORS),
        height=maps.map_height(grid.bounds),
    )
    caption = tr(
        "In the coloured places the map rests on covariates that no sample has. Further samples "
        "would help most there."
    )
    return [
        Section(tr("Where the covariates are unlike the samples'"), [Picture(picture, caption)])
    ]


def _leaders(influence: Influence) -> list[str]:
    first, *others = list(influence.shares)[:_MOST_DRAWN]
    return [first, *(name for name in others if influence.shares[name] >= _WORTH_DRAWING)]


def _share(influence: Influence, name: str) -> str:
    return percent(round(influence.shares[name], 2))


def _ranking(influence: Influence) -> Table:
    past = dict.fromkeys(influence.effects.factors, tr("an unsampled class counts as average"))
    for amount in influence.effects.amounts:
        past[amount.name] = {
            (False, False): tr("the effect levels off"),
            (False, True): tr("a straight line carries on above"),
            (True, False): tr("a straight line carries on below"),
            (True, True): tr("a straight line carries on both ways"),
        }[amount.below > 0, amount.above > 0]
    rows = [(name, past[name], _share(influence, name)) for name in influence.shares]
    header = tr("Covariate"), tr("Beyond the samples"), tr("Share of the covariates' effect")
    caption = tr("Covariates that resemble each other split their share between them.")
    return Table(header, rows, caption, labels=2)
