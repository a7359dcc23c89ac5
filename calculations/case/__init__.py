"""The case: everything that one site's calculation for one period needs, as a file or built from records."""
