"""Arithmetic that remembers itself: one tree gives the number, the trace, the typeset form and the formula."""
