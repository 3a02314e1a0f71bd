"""Entry point of `python -m qkdverify`."""

from qkdverify.cli.main import main

if __name__ == "__main__":
    main()
