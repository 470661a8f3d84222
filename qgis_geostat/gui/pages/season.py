"""The adviser's three jobs."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QTabWidget

from ....i18n import phrase, tr
from ..bench import Bench
from ..page import Page, column
from .rates import RatesPage
from .sampling import SamplingPage
from .stability import StabilityPage


class SeasonPage(Page):
    TITLE = phrase("Season")

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.tabs = QTabWidget()
        for kind in (SamplingPage, StabilityPage, RatesPage):
            page = kind(bench)
            page.layout().setContentsMargins(8, 8, 8, 8)
            self.tabs.addTab(page, tr(kind.TITLE))
        self.tabs.currentChanged.connect(lambda _: bench.changed.emit())
        self.setLayout(column(self.tabs))

    def refresh(self) -> None:
        self.tabs.currentWidget().refresh()

    def topic(self) -> str:
        return self.tabs.currentWidget().topic()
