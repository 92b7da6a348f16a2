// An equation or table that is wider than the page scrolls by itself, so the keyboard must be able to reach it.
(() => {
  const SCROLLERS = 'mjx-container[display="true"], .hp-page-prose :is(table, pre), .hp-page-output:not(.hp-page-widget)';
  let timer;

  function mark() {
    for (const node of document.querySelectorAll(SCROLLERS)) {
      if (node.scrollWidth > node.clientWidth) node.tabIndex = 0;
      else node.removeAttribute("tabindex");
    }
  }

  new ResizeObserver(() => {
    clearTimeout(timer);
    timer = setTimeout(mark, 100);
  }).observe(document.querySelector(".hp-page"));
})();
