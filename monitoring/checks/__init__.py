"""What a verifier would object to: checks, and the findings that staff mend or accept."""
