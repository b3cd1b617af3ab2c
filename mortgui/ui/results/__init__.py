"""The views of the results, and the jobs that keep them up to date."""
