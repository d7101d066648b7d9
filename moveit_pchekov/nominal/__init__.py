"""Deterministic Chekov: goals, roadmap, optimizer and timing."""
