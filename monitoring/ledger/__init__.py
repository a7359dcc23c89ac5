"""Credits claimed, verified and issued, by CPA and vintage."""
