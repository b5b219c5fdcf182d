"""A vessel's speed in a given sea."""
