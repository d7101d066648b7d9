"""What touches what: spheres, convex pieces and the exact geometry, over the kernel."""
