"""The views of the results."""
