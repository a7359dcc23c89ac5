"""IPCC default values, packaged as data and looked up with their sources."""
