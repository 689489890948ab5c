"""Readings: least-squares paths, processes and mixed effects, and the life that each implies."""
