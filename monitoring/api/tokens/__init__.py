"""Tokens, with which a program or a logger acts for a person."""
