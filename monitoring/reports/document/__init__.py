"""The monitoring report as document content, from a snapshot and its results' stored working. No Django."""
