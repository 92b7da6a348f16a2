"""The process that imports once, and forks a kernel for each page. It imports nothing of the web server."""
