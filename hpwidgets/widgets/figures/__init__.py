"""What ``result.plot()`` draws. Nothing here imports ipywidgets or bqplot."""
