"""What a column's header says that it holds, in English, Spanish or Portuguese."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import Callable

LONGITUDE = {"lon", "long", "lng", "longitude", "longitud"}
LATITUDE = {"lat", "latitude", "latitud"}
#: Pairs of spellings, in order of preference.
AXES = (
    ({"x"}, {"y"}),
    (LONGITUDE, LATITUDE),
    ({"east", "easting", "leste", "este"}, {"north", "northing", "norte"}),
    ({"e"}, {"n"}),
)
_FILLER = {
    "coord",
    "coords",
    "coordinate",
    "coordenada",
    "utm",
    "point",
    "pos",
    "gps",
    "m",
    "deg",
    "dd",
}
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Za-z])(?=[A-Z][a-z]{2})")
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
#: A longer text is a remark, and its end is not looked at.
_LONGEST = 200


@lru_cache(maxsize=4096)
def tokens(header: str) -> tuple[str, ...]:
    """Its words and numbers without case or accents, split wherever a name may join two."""
    letters = unicodedata.normalize("NFKD", header[:_LONGEST])
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return tuple(re.findall(r"[^\W\d_]+|\d+", _CAMEL.sub(" ", plain).casefold()))


def words(header: str) -> str:
    """Its words alone, with a space between them."""
    return " ".join(token for token in tokens(header) if not token.isdigit())


def without_brackets(header: str) -> str:
    """“Zinc (mg/kg)” gives “Zinc”."""
    return _BRACKETS.sub(" ", header[:_LONGEST]).strip()


def axis_key(header: str) -> str:
    """A header without case, units and filler: “Coord_X (m)” gives “x”."""
    parts = re.findall(r"[^\W_]+", without_brackets(header).casefold())
    key = "".join(part for part in parts if part not in _FILLER)
    return re.sub(r"^coord|coord$", "", key)


def is_coordinate(header: str) -> bool:
    """“n” is not taken for one, since it is more often nitrogen."""
    exact = any(axis_key(header) in spellings for axes in AXES[:3] for spellings in axes)
    return exact or _spelt_out(header)


def says(pattern: str, unless: str = "") -> Callable[[str], bool]:
    """A test of whether a header has one of these words, and none of those in `unless`."""
    wanted = re.compile(rf"\b(?:{pattern})\b")
    unwanted = re.compile(rf"\b(?:{unless})\b" if unless else "(?!)")
    return lambda header: bool(wanted.search(words(header)) and not unwanted.search(words(header)))


_spelt_out = says("latitude?|longitude?|easting|northing")
_DATE = (
    r"(sample|samp|log|start)?date|datetime|timestamp|fecha\w*|^data$|"
    r"data (d[ae] )?(coleta|amostra\w*)|^sampled$"
)
_IN_THE_LABORATORY = r"anal[yi]\w*|prep\w*|extract\w*|receiv\w*|report\w*|print\w*"
_DEPTH = r"\w*depth|profund\w*|prof|horizon\w*|layer|camada|interval|^(top|bottom|from|to)$"
_QUALITY = r"units?|unidade?s?|uom|flags?|qual\w*|method|limit|cas"

is_date = says(_DATE)
#: When the sample was taken, and not when the laboratory handled it.
is_occasion = says(
    _DATE + r"|year|month|round|event|campaign|quarter|season|ano|mes|campanh?a|safra",
    unless=_IN_THE_LABORATORY,
)
is_depth = says(_DEPTH, unless=_QUALITY)
is_id = says(
    r"(sample|amostra|muestra|point|ponto|punto)\w*|id|^name$|^nome$|^nombre$|"
    r"(well|station|site|location|loc|borehole|bore|poco|pozo|estacao|estacion)(id|name|code|no)?",
    unless=rf"{_DATE}|{_DEPTH}|time|hora|type|tipo|matrix|weight|mass|size|fraction|sampled|sampler",
)
is_zone = says(r"zon[ae]s?|z|zm|mz|ugd|ambiente|strat\w+|estrato")
names_analytes = says(
    r"(constituent|analyte|analito|parameter|parametro|param|chemical|characteristic|determinand|"
    r"compound|composto|compuesto|substance|substancia|sustancia|contaminante?|pollutant|element|"
    r"elemento|variable|variavel|attribute|atributo|test|ensaio|ensayo)(name|code)?",
    unless=rf"{_QUALITY}|{_DATE}|value|valor|result\w*|group|class|type|time",
)
is_result = says(
    r"results?|resultados?|values?|valor|val|conc|concentra\w+|reading|measurement|amount|teor",
    unless=rf"{_QUALITY}|{_DATE}|{_DEPTH}|letter|code|type|status|comment|id|identifier|text|detect\w*|sign|prefix",
)
