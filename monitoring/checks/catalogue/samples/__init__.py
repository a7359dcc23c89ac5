"""The precision of sampled figures."""
