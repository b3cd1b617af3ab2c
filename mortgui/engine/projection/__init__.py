"""From a fit to simulated future rates."""
