"""The path solver: a fast way to the equilibrium of ``book/equilibrium.md``, compiled by Numba.

Read it from the top down:

- ``solver`` turns a problem into ``arrays``, and the answer into a record.
- ``rounds`` is the method: add each pair's cheapest route, balance the known ones, and repeat.
- ``routes`` keeps the known routes, and the folder ``cheapest`` finds new ones.
- ``balance`` shifts flow round the ``cycles`` by which routes differ, with help from ``newton``.
- ``links`` keeps the prices in step with the flows.
- ``drivers`` adds classes and elastic demand, and can be skipped.
- ``kernels`` says how the loops are compiled, and ``compiling`` says when.
"""

from .solver import PathSolver, Routes

__all__ = ["PathSolver", "Routes"]
