"""The pages on which staff see and change a design."""
