"""Reading the files that farms have: bytes, then a grid of cells, then tables, then monthly records.

Nothing here imports Django, so that a verifier can read an original file again without a database.
"""
