"""Meter logs: `reading` a file, `merging` uploads, and reducing them to `hourly` credit. No Django here."""
