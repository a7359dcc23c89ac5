"""Gas against itself, the herds and the burners."""
