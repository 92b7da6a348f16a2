"""The command line, the lesson server and its pages. Nothing else in the package imports this."""
