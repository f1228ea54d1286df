"""One module for each command of ``nrp``."""
