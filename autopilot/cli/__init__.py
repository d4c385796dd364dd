"""The command line. Each module holds a command; heavy imports wait until it runs."""
