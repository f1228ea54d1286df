"""The catalogue of benchmark instances and the built-in example."""
