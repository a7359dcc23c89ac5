"""The log of every change, and the database's own refusal to rewrite history."""
