"""Choosing region, mesh and solver for a voyage, and refining the track."""
