"""Herds against their sales, feed and manure handling."""
