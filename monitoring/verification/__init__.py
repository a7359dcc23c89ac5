"""What a verifier is given: the package, access to a signed period, its pages, and the log of requests."""
