"""Files kept by their hash, and the evidence that people attach."""
