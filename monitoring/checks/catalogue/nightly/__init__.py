"""What becomes wrong by the passing of time."""
