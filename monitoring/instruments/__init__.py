"""The register of instruments, their calibrations, and what a late one does to the readings."""
