"""Traffic equilibrium: the problem, its solvers and its sensitivities."""
