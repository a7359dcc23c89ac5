"""Parts of a document that are read off finished calculations. No Django."""
