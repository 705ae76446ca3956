"""Costs that whole families of selections cannot undercut. book/hull.md says why they hold."""
