"""How a likelihood is climbed, and its maximum expressed."""
