"""A scheme's own mortality: exposure from its records, actual against expected, and graduation."""
