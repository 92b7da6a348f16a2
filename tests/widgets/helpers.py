import ipywidgets as w

from hpwidgets.widgets.page.component import descendants


def find(root, kind, description=""):
    return next(x for x in descendants(root) if isinstance(x, kind) and description in x.description)


def page_text(root):
    return " ".join(x.value for x in descendants(root) if isinstance(x, w.HTML | w.HTMLMath))


def marks(view, plot=0):
    return [mark for mark in view.plots[plot].figure.marks if len(mark.x)]
