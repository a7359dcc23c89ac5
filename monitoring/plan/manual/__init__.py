"""The Operations and Monitoring Manual, written from a CPA's design."""
