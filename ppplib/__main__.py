"""``python -m ppplib``, the same as the ``ppplib`` command."""

from .cli import main

if __name__ == "__main__":
    main()
