"""The programme, and what every app shares."""
