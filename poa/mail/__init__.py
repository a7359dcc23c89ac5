"""Outgoing mail. A copy of each message is kept for staff, and it is sent if a mail server is set."""
