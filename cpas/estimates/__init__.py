"""Ex-ante estimates: cases built from the design alone, and the pages that show them."""
