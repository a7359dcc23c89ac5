"""The register against the design and the readings."""
