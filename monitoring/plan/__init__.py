"""The monitoring plan in operation: its registers, its duties and its manual."""
