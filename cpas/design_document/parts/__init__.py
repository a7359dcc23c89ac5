"""The sections of the design document, as `poa.documents` content."""
