"""What the models project."""
