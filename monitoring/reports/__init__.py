"""Monitoring reports: drafts, readiness, the signature and corrections."""
