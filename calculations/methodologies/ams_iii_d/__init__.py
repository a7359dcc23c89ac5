"""AMS-III.D, methane recovery in animal manure management systems: versions 18 and 21."""
