"""``python -m ffi``."""

from ffi._cli import main

if __name__ == "__main__":
    main()
