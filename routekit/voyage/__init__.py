"""The problem, the route, and sailing a track."""
