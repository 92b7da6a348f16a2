// The equations go to Python when the typing has paused for this many milliseconds, or at Ctrl+Enter.
const TYPING_PAUSE = 700;

function followTyping(root, signal) {
  const source = () => root.querySelector(".hp-source textarea");
  const send = () => source()?.dispatchEvent(new Event("change", { bubbles: true }));
  const sendSoon = whenQuiet(TYPING_PAUSE, send);
  const options = { signal, capture: true };
  root.addEventListener("input", ({ target }) => target === source() && sendSoon(), options);
  root.addEventListener(
    "keydown",
    (event) => {
      if (event.target !== source() || event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      send();
    },
    options,
  );
  // The button that accepts a name goes away when pressed, and would take the focus with it.
  root.addEventListener("click", ({ target }) => target.closest(".hp-mend button") && source().focus(), options);
}

function nameEditor(root) {
  setAttributes(root, { role: "group", "aria-label": "Equation editor" });
  const remarks = [...root.querySelectorAll(".hp-problem, .hp-editor-note")].map(idOf).join(" ");
  setAttributes(root.querySelector(".hp-source textarea"), {
    // A phone would otherwise turn a into A.
    autocapitalize: "off",
    autocorrect: "off",
    spellcheck: "false",
    "aria-describedby": remarks,
    "aria-invalid": String(Boolean(root.querySelector(".hp-problem .hp-error"))),
  });
  setAttributes(root.querySelector(".hp-maths"), { tabindex: "0", role: "group", "aria-label": "Typeset equations" });
  setAttributes(root.querySelector(".hp-ranges"), { role: "group", "aria-label": "Ranges of the sliders" });
}
