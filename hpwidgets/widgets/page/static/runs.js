// The page's side of runview.py: the pace of a run that is playing, and values under the pointer.

// Milliseconds for which a generation stays on show, so that the eye can follow it.
const GENERATION_GAP = 130;
const KEY_STEPS = { ArrowRight: 1, ArrowLeft: -1, PageUp: 10, PageDown: -10, Home: -1e9, End: 1e9 };

// Shows what Python says is at a place or a generation. Only one question is ever on its way.
function showValues(root, ask, signal) {
  const tip = Object.assign(document.createElement("div"), { className: "hp-tip", role: "status" });
  const rings = Object.assign(document.createElement("div"), { className: "hp-rings" });
  const plot = () => root.querySelector(":scope > .hp-plot");
  const area = () => plot()?.querySelector(".plotarea_events")?.getBoundingClientRect();
  let [wanted, asking, generation] = [null, false, null];

  function show({ words = "", rings: places = [], generation: found = null } = {}) {
    generation = found;
    if (tip.textContent !== words) tip.textContent = words;
    rings.replaceChildren();
    if (!words) return;
    const [inner, outer] = [area(), root.getBoundingClientRect()];
    const left = (x) => inner.left - outer.left + x * inner.width;
    const top = (y) => inner.bottom - outer.top - y * inner.height;
    for (const [x, y] of places) {
      rings.appendChild(document.createElement("i")).style.cssText = `left: ${left(x)}px; top: ${top(y)}px`;
    }
    // Above the plot, where it covers no line and no finger covers it.
    const centred = left(places[0]?.[0] ?? 0.5) - tip.offsetWidth / 2;
    tip.style.left = `${Math.max(Math.min(centred, outer.width - tip.offsetWidth), 0)}px`;
    tip.style.top = `${top(1) - tip.offsetHeight - 6}px`;
  }

  async function probe(where) {
    wanted = where;
    if (!where) return show();
    if (asking) return;
    asking = true;
    const reply = await ask({ event: "probe", ...where }).catch(() => ({}));
    asking = false;
    if (wanted) show(reply);
    if (wanted && wanted !== where) probe(wanted);
  }

  function point(event) {
    const inner = event.target.closest(".hp-plot") && area();
    if (!inner || (event.pointerType === "mouse" && event.buttons)) return probe(null);
    const [x, y] = [(event.clientX - inner.left) / inner.width, (inner.bottom - event.clientY) / inner.height];
    probe(Math.max(Math.abs(x - 0.5), Math.abs(y - 0.5)) < 0.54 ? { x, y } : null);
  }

  function press(event) {
    if (event.target !== plot() || event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.key === "Escape") probe(null);
    if (!(event.key in KEY_STEPS)) return;
    event.preventDefault();
    event.stopPropagation();
    const from = asking ? (wanted?.generation ?? generation) : generation;
    probe({ generation: Math.max((from ?? 0) + KEY_STEPS[event.key], 0) });
  }

  const on = (type, action, node = root) => node.addEventListener(type, action, { signal, capture: true });
  on("pointermove", point);
  on("pointerdown", point);
  on("keydown", press);
  // What a finger has touched stays on show until it touches something else.
  on("pointerleave", (event) => event.target === root && event.pointerType === "mouse" && probe(null));
  on("pointerdown", (event) => root.contains(event.target) || probe(null), document);
  on("focusin", ({ target }) => target === plot() && target.matches(":focus-visible") && probe({ generation: 0 }));
  on("focusout", ({ target }) => target === plot() && probe(null));

  // Parts arrive one by one. The caption changes with the run, whose values must then be asked for again.
  const watched = new WeakSet();
  function follow() {
    setAttributes(plot(), { tabindex: "0", "aria-keyshortcuts": "ArrowLeft ArrowRight Home End" });
    const caption = root.querySelector(":scope > .hp-caption");
    if (!caption || watched.has(caption)) return;
    watched.add(caption);
    watch(caption, { childList: true, subtree: true }, signal, () => wanted && probe({ ...wanted }));
  }
  root.append(rings, tip);
  watch(root, { childList: true }, signal, follow);
  root.addEventListener("pointerover", follow, { signal });
  for (const delay of [0, 1000]) setTimeout(follow, delay);
  signal.addEventListener("abort", () => [rings, tip].forEach((node) => node.remove()));
}

function followRun(root, tell, ask, signal) {
  acknowledgeFrames(root, (frame) => setTimeout(tell, GENERATION_GAP, { event: "painted", frame }), signal);
  showValues(root, ask, signal);
}
