"""The processes that carry period indices and cohort effects forward."""
