"""Long runs and measurements. Run one as ``python -m benchmarks.NAME``."""
