"""What a planner asks beyond a roster: why there is none, and how to mend one."""
