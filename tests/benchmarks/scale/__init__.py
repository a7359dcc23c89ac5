"""Pages, recalculation and uploads at 100 and at 1,000 farms. docs/performance.md gives the method."""
