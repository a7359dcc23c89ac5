"""Samples, the precision that they achieve, and the value that they give a result."""
