"""``python -m nrp_toolkit`` is the ``nrp`` command."""

from nrp_toolkit.cli import main

if __name__ == "__main__":
    main()
