"""Pages for verifiers, and the forms with which staff serve them."""
