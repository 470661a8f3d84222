from string import Formatter

import pytest
from phrases import catalogue, phrases

from geostatistics.core import GeostatError, krige, make_samples
from geostatistics.core.report.document import to_html
from geostatistics.core.report.maps import map_report
from geostatistics.i18n import rough_percent, set_language, show, tr
from support import meuse


def slots(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


@pytest.fixture
def portuguese():
    set_language("pt_BR")
    yield
    set_language("en")


def test_every_text_is_given_its_values():
    assert [
        text for text, calls in phrases().items() if any(given != slots(text) for given in calls)
    ] == []


@pytest.mark.parametrize("language", ["pt_BR", "es"])
def test_the_catalogue_is_complete_and_keeps_the_values(language):
    translated = catalogue(language)
    assert set(translated) == set(phrases())
    assert [
        text for text, other in translated.items() if not other or slots(text) != slots(other)
    ] == []


def test_reports_errors_and_numbers_in_portuguese(portuguese):
    page = to_html(map_report(krige(meuse())))
    assert all(
        term in page
        for term in ('lang="pt-BR"', "Efeito pepita", "Patamar parcial", "Alcance prático")
    )
    assert show(1234.56, 5) == "1.234,6"
    with pytest.raises(GeostatError, match="posições distintas"):
        make_samples([(0, 0)], [1])


@pytest.mark.parametrize(
    "locale, number", [("es", "1.234,6"), ("es_AR", "1.234,6"), ("es_MX", "1,234.6")]
)
def test_spanish_with_the_countrys_own_decimal_mark(locale, number):
    set_language(locale)
    try:
        page, shown = to_html(map_report(krige(meuse()))), show(1234.56, 5)
    finally:
        set_language("en")
    assert shown == number
    assert all(term in page for term in ('lang="es"', "Efecto pepita", "Meseta parcial"))


def test_values_are_never_templates():
    assert tr("Map of {name}", name="{0} {name}") == "Map of {0} {name}"


def test_a_small_share_does_not_read_as_none():
    assert list(map(rough_percent, (0, 0.0043, 0.0551, 0.424))) == ["0%", "0.4%", "6%", "42%"]
