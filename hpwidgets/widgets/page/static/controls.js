// What sliders and their panel need on the page.
const MOVING_KEYS = /^(Arrow|Page|Home$|End$)/;

// Calls `moved` with a slider's number just before the user really moves it. Focus or a mere press is no move.
function followMoves(root, moved, signal) {
  const options = { signal, capture: true };
  let pressed = null;
  const tell = (node) => moved(Number(node.closest(".hp-slider").className.match(/\bhp-slider-(\d+)/)[1]));

  function press({ target }) {
    if (!target.closest(".hp-slider .noUi-target")) return;
    if (target.closest(".noUi-handle")) pressed = target;
    else tell(target);
  }

  function drag() {
    if (pressed) tell(pressed);
    pressed = null;
  }

  root.addEventListener("pointerdown", press, options);
  window.addEventListener("pointermove", drag, options);
  window.addEventListener("pointerup", () => (pressed = null), options);
  root.addEventListener(
    "keydown",
    ({ key, target }) => MOVING_KEYS.test(key) && target.closest(".hp-slider") && tell(target),
    options,
  );
}

// In a narrow dashboard the controls fold to one slider, picked from a menu. The style sheet says when.
function offerFolding(root, signal) {
  const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const chooser = element("select", { ariaLabel: "Slider on show" });
  const toggle = element("button", { type: "button", className: "hp-button" });
  const bar = element("div", { className: "hp-fold hp-field" });
  bar.append(chooser, toggle);
  // Until the user picks a slider, that of the model's own special parameter is on show.
  let picked = null;

  function fold(folded) {
    root.toggleAttribute("data-folded", folded);
    Object.assign(toggle, { textContent: folded ? "All controls" : "Fewer controls", ariaExpanded: String(!folded) });
    root.scrollTop = 0;
  }

  function show() {
    const rows = [...root.querySelectorAll(".hp-sliders > :is(.hp-slider, .hp-choice)")];
    const names = rows.map((row) => row.querySelector(".widget-label")).map((x) => x?.title || x?.textContent || "");
    if (names.join() !== [...chooser.options].map(({ value }) => value).join()) {
      const chosen = names.includes(picked) ? picked : names[rows.findIndex((row) => row.matches(".hp-focus"))];
      chooser.replaceChildren(...names.map((name) => new Option(name, name, false, name === chosen)));
    }
    rows.forEach((row, index) => row.toggleAttribute("data-chosen", index === chooser.selectedIndex));
  }

  chooser.addEventListener("change", () => {
    picked = chooser.value;
    show();
  });
  toggle.addEventListener("click", () => fold(!root.hasAttribute("data-folded")));
  root.prepend(bar);
  signal.addEventListener("abort", () => bar.remove());
  watch(root, { childList: true, subtree: true, attributeFilter: ["class", "title"] }, signal, show);
  fold(true);
  show();
}

// A headline that has once needed more lines keeps the room, so that the plots under it stay put.
function keepHeight(root, signal) {
  let width = null;
  const sizes = new ResizeObserver(() =>
    requestAnimationFrame(() => {
      root.style.minHeight = root.offsetWidth === width ? `${root.offsetHeight}px` : "";
      width = root.offsetWidth;
    }),
  );
  sizes.observe(root);
  signal.addEventListener("abort", () => sizes.disconnect());
}
