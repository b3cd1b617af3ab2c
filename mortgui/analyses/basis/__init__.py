"""The valuation basis, and the scheme's own experience against it."""
