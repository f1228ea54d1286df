"""Readers and writers of instance and roster files."""
