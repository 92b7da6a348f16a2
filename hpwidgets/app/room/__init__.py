"""Serving a class: the address, the join code, the cap on open pages, and the queue."""
