"""The verification package: writing it, and checking it with no database. Nothing here imports Django."""
