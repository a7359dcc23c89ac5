"""Ex-ante estimates: a case built from the design alone. No Django."""
