"""The whole installation as one file, and back again."""
