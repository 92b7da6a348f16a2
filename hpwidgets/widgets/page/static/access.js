// What the standard widgets lack for a screen reader: names, summaries tied to plots, and spoken values.
function setAttributes(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (node && node.getAttribute(name) !== value) node.setAttribute(name, value);
  }
}

const textOf = (node, selector) => node.querySelector(selector)?.textContent.trim() ?? "";
// A component may be shown twice on a page, so its own number would not do.
const idOf = (node) => (node.id ||= `hp-${Math.random().toString(36).slice(2)}`);

// A label in lower case carries on from an earlier one: "from" after "Across" is spoken as "Across from".
function nameFields(root) {
  let lead = "";
  for (const field of root.querySelectorAll(":is(.hp-row, .hp-numbers) > .hp-field")) {
    const label = textOf(field, ".widget-label");
    if (/^\p{Ll}/u.test(label)) setAttributes(field.querySelector("input"), { "aria-label": `${lead} ${label}` });
    else lead = label.split(" ")[0];
  }
  for (const slider of root.querySelectorAll(".hp-slider")) {
    setAttributes(slider.querySelector(".noUi-handle"), { "aria-label": textOf(slider, ".widget-label") });
  }
  for (const group of root.querySelectorAll(".hp-choices")) {
    setAttributes(group, { role: "radiogroup", "aria-label": textOf(group, ".widget-label") });
    // Sharing a name makes the buttons one stop for Tab, with the arrow keys to choose among them.
    for (const radio of group.querySelectorAll("input")) setAttributes(radio, { name: idOf(group) });
  }
}

function nameView(root) {
  const [title, caption] = [textOf(root, ".hp-title"), root.querySelector(":scope > .hp-caption")];
  if (!title || !caption) return;
  setAttributes(root, { role: "group", "aria-label": title });
  const plots = root.querySelectorAll(":scope > .hp-plot");
  plots.forEach((plot, index) => {
    const name = `Plot${plots.length > 1 ? ` ${index + 1}` : ""}: ${title}`;
    setAttributes(plot, { role: "img", "aria-label": name, "aria-describedby": idOf(caption) });
  });
  for (const button of root.querySelectorAll(".hp-downloads > button")) {
    setAttributes(button, { "aria-label": `${button.title}: ${title}` });
  }
  for (const maths of root.querySelectorAll(":scope > .hp-maths")) setAttributes(maths, { tabindex: "0" });
}

function nameTabs(root) {
  const tabs = root.querySelectorAll(".hp-tabs > .lm-TabBar [role=tab]");
  root.querySelectorAll(".hp-tabs > .widget-tab-contents > *").forEach((page, index) => {
    setAttributes(page, { role: "tabpanel", "aria-label": tabs[index]?.textContent ?? "" });
  });
}

// A logarithmic slider's own value is an exponent, so screen readers are given the number beside it.
function speakValues(root) {
  for (const slider of root.querySelectorAll(".hp-slider")) {
    const value = slider.nextElementSibling?.querySelector("input")?.value;
    if (value) setAttributes(slider.querySelector(".noUi-handle"), { "aria-valuetext": value });
  }
}

function describe(root) {
  if (root.matches(".hp-explorer")) return nameTabs(root);
  nameFields(root);
  speakValues(root);
  if (root.matches(".hp-view")) nameView(root);
  if (root.matches(".hp-editor")) nameEditor(root);
  if (root.matches(".hp-controls")) setAttributes(root, { role: "group", "aria-label": "Controls" });
  const question = root.matches(".hp-card") && root.querySelector(".hp-prose");
  if (question) setAttributes(root, { role: "group", "aria-labelledby": idOf(question) });
  for (const live of root.querySelectorAll(".hp-live")) setAttributes(live, { "aria-live": "polite" });
}

function watch(node, options, signal, action) {
  const observer = new MutationObserver(action);
  observer.observe(node, options);
  signal.addEventListener("abort", () => observer.disconnect());
}

// Puts `action` off until no call has come for `delay` milliseconds.
function whenQuiet(delay, action) {
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, delay);
  };
}

// A summary changes at every step of a slider. It is read out once, when it has come to rest.
function announceSummary(root, signal) {
  const voice = Object.assign(document.createElement("div"), { className: "hp-unseen", role: "status" });
  // The words are on the page already, so they need not stay here too.
  const clear = whenQuiet(5000, () => voice.replaceChildren());
  let said = null;
  const announce = whenQuiet(700, () => {
    const words = [...root.querySelectorAll("p.hp-summary, .hp-summary > p")].map((p) => p.textContent).join(" ");
    if (root.matches(".hp-busy") || !words || words === said) return;
    if (said !== null) voice.textContent = words;
    said = words;
    clear();
  });
  root.append(voice);
  signal.addEventListener("abort", () => voice.remove());
  watch(root, { childList: true, subtree: true, attributeFilter: ["class"] }, signal, announce);
  announce();
}

function makeAccessible(root, signal) {
  const update = () => describe(root);
  root.addEventListener("focusin", update, { signal });
  update();
  if (root.matches(".hp-explorer")) return void setTimeout(update, 1000);

  // Parts arrive one by one, and are replaced when the model changes. A part's classes may come last.
  // Plots' insides are not watched.
  const watched = new WeakSet();
  function follow() {
    for (const part of root.querySelectorAll(":scope > :not(.hp-plot, .hp-caption, .hp-key, .hp-given)")) {
      if (!watched.has(part)) watch(part, { childList: true, subtree: true, attributeFilter: ["class"] }, signal, update);
      watched.add(part);
    }
    update();
  }
  watch(root, { childList: true }, signal, follow);
  follow();

  // The box beside a slider follows it only once Python has answered.
  const speak = () => speakValues(root);
  const looks = [speak, whenQuiet(200, speak), whenQuiet(1500, speak)];
  watch(root, { subtree: true, attributeFilter: ["aria-valuenow"] }, signal, () => looks.forEach((look) => look()));
  if (root.matches(".hp-live")) announceSummary(root, signal);
}
