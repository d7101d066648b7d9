"""Robots, scenes, requests, trajectories and plans as plain data, and their readers."""
