"""The CDM tools that the methodologies call on."""
