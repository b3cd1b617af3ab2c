"""A valuation basis: a base table times improvements."""
