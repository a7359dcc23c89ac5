"""ACM0010, the consolidated methodology for manure management systems: version 04."""
