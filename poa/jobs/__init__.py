"""Background work. The job table is the source of truth; Redis only wakes workers up."""
