"""Monthly figures that are missing, unlikely, or at odds with a receipt."""
