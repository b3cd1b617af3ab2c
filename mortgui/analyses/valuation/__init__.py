"""What the projected rates are worth."""
