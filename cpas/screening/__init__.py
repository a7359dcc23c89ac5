"""What a candidate farm would earn, before anyone designs a project for it."""
