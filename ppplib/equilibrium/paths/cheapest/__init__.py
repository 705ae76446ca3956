"""Each pair's cheapest route, at the prices of one round.

- ``finder`` shares out the origins in blocks, and merges what is found for them.
- ``offers`` compares a block's cheapest routes with the known ones.
- ``sweeps`` finds the prices of those routes, on the short cuts of a ``hierarchy``.
"""
