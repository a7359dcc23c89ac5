"""The emission-reduction engine: plain Python, no Django."""
