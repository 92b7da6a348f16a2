"""The course as pages to print, which need no server, network or script."""
