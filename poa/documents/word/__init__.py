"""A document as a Word file."""

from poa.documents.word.body import render_docx

__all__ = ["render_docx"]
