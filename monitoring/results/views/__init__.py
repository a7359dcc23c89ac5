"""Dashboards, and the drill-down from a result to its evidence."""
