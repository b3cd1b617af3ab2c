"""Finding a view: the steps of the work, the views of each, and how each stands."""
