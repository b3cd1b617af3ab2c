"""Reports on the screen and on paper. The views load on first use, so `theme` costs nothing at start-up."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mortgui.render.charts.chart_view import ChartView
    from mortgui.render.report_view import ReportView
    from mortgui.render.table_view import TableView

__all__ = ["ChartView", "ReportView", "TableView"]

_MODULES = {"ChartView": "charts.chart_view", "ReportView": "report_view", "TableView": "table_view"}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(name)
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)
