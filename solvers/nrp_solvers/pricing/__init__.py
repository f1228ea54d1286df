"""The pricing problem: an employee's cheapest tour, as a shortest path."""
