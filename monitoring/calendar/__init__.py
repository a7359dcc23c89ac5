"""One calendar of what is due and overdue, and the reminders that come from it."""
