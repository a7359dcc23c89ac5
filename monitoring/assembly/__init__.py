"""From what was recorded to a case and its result. No Django, so a verifier can repeat it from a package."""
