"""All talk with the browser, and the only place that knows ipywidgets' private parts."""
