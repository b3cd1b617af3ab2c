"""A chart, painted and made live."""
