"""Stored results: one for each site and stretch of a calendar year, with all that went into it."""
