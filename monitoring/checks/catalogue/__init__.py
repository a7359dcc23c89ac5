"""One module for each check. Adding a module here adds the check."""
