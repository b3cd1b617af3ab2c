"""The dockable panels around the results."""
