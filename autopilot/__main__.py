"""`python -m autopilot`, for systems where pip's scripts folder is not on the PATH."""

from autopilot.cli.app import main

if __name__ == "__main__":
    main()
