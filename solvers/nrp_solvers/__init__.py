"""Solvers that turn a Problem into a roster. All compiled code lives here."""
