"""Arithmetic that remembers itself: one tree gives the number, trace, typeset form and formula."""
