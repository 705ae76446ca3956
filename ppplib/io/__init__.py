"""Readers. Every format becomes a `Table`, so that each kind of fault is met in one place."""
