"""Django's SQLite backend, with the quicker compiler."""
