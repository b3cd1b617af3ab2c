"""From a cell to its meaning: numbers, ages, years and words."""
