"""Bandwidth selectors. Each builds a score, and `search.minimise` turns it into a `Selection`."""
