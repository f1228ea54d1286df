"""The Instance and Roster models, their file formats, and the translation into a Problem."""
