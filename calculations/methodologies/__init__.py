"""One package per methodology, and the equations that they share."""
