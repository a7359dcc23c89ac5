"""The forms by which staff create and change a design."""
