"""Where a CPA stands on the way from a draft to a signed report."""
