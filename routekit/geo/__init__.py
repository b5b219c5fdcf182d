"""Boxes, meshes, distances and lines on WGS 84 or a plane."""
