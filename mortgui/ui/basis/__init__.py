"""The editors that only the basis's options need."""
