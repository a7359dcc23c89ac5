"""The baseline scenario of a CPA, and whether the project is additional."""
