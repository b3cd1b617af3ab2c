"""From grids of cells to deaths and exposures."""
