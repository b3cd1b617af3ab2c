"""Pages to read: the welcome, the manual and the About box."""
