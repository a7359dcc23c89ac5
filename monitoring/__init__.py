"""What happened: uploads, records, checks, results, reports and verification."""
