"""What was designed: CPAs, sites, farms, herds, eligibility and estimates."""
