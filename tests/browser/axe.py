"""Run axe-core, the accessibility checker, in an open tab."""

from importlib.resources import files

_SCRIPT = files("axe_playwright_python").joinpath("axe.min.js").read_text(encoding="utf-8")
_RUN = """async within => {
    const { violations } = await axe.run(within ?? document, { resultTypes: ["violations"] });
    return violations.flatMap(({ id, impact, nodes }) => nodes.map(({ html }) => [impact, id, html]));
}"""


def findings(tab, within=None):
    """What is worse than minor, in the whole page or ``within`` a selector, as (impact, rule, markup)."""
    if not tab.page.evaluate("'axe' in window"):
        tab.page.evaluate(_SCRIPT)
    return [tuple(found) for found in tab.page.evaluate(_RUN, within) if found[0] != "minor"]


def switch_theme(tab):
    before = tab.page.locator("html").get_attribute("data-theme")
    tab.page.get_by_role("button", name="Dark theme").dispatch_event("click")
    assert tab.page.locator("html").get_attribute("data-theme") != before
