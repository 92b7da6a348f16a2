# Show the course at /voila, beside JupyterLab at /lab.
from hpwidgets.app.pages import configure_pages

configure_pages(get_config(), "notebooks")  # noqa: F821 (Jupyter supplies get_config)
