"""Monitoring periods: which days of which CPAs a report covers."""
