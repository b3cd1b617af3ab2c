"""A study with its results: running analyses, knowing when they are out of date, and the saved file."""
