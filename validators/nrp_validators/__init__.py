"""Independent scoring of a Roster against an Instance."""
