"""Evaluating one selection of projects, and searching for the best."""
