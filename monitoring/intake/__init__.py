"""How data comes in: the month form, receipts, and uploads with their preview."""
