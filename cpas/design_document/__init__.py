"""A CPA's design document: its edited text, what it still lacks, and its drafts and issued versions."""
