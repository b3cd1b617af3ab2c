"""Standard tables and improvement scales: XTbML, mort.soa.org's CSV, and rates by age in any sheet."""

from mortgui.importers.tables.reading import read_scale, read_table

__all__ = ["read_scale", "read_table"]
