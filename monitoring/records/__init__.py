"""Monthly records of herds and sites."""
