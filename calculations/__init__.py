"""The emission-reduction engine: plain Python, no Django."""

# Stored with every result. Raise it whenever a change can move a figure, so that results are recomputed.
ENGINE_VERSION = "1"
