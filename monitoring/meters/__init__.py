"""Meter logs: kept by month, reduced hour by hour under the design of the day, and charted."""
