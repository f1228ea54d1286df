"""Read, solve, validate and compare nurse-rostering benchmarks."""
