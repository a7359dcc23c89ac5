"""Typesetting of the engine's LaTeX: parse it, cut it where a line may break, and set each piece."""
