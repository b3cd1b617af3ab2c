"""A scheme's members, and what the Portfolio, Capital and Hedge views make of them."""
