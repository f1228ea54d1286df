"""Improved CHAIR: the method of Crowe (2012), sections 4.4-4.6 and 5.3."""
