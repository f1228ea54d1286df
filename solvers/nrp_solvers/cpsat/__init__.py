"""The peer solver: OR-Tools CP-SAT on a model of the same Problem.

The model has a boolean for each allowed (employee, day, value), of which one a cell is true.
Cover rows and counters are linear sums, charged through a slack for each slope of a convex table
and a boolean for each total of any other. Hard rules are constraints.

An automaton is turned back into the sequences that it forbids or charges, each of which becomes a
clause, as in a model written for the rule itself. One that would need too many, because it counts
over the horizon, becomes a flow through its minimised network.

With one thread CP-SAT runs a single worker, which is deterministic. With more it runs its usual
portfolio, which takes at least eight workers. An iteration is a hundredth of a second of CP-SAT's
deterministic time, its own measure of work done.
"""
