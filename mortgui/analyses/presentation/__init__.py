"""Charts, tables and citations that look the same in every view."""
