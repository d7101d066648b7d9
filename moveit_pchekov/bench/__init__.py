"""The benchmark of `pchekov bench`: Baxter's left arm in the paper's four environments."""
