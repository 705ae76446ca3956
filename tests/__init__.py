"""Tests. As a package, they can share helpers."""
