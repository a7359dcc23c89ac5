"""Meter logs."""
