"""Documents: describe one with `content`, then render it with `pdf` or `word`."""
