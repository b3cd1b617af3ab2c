"""Small widgets, icons and dialogs that the rest of the window shares."""
