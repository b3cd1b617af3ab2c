"""From bytes to a grid of cells, whatever the kind of file."""
