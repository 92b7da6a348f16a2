// A <dfn> in a lesson's text or in a question opens its entry of GLOSSARY beside itself.
const TERM = "dfn[data-term]";

// Markdown cannot give a term its role, so that is done here.
function markTerms() {
  for (const term of document.querySelectorAll("dfn:not([data-term])")) {
    const word = (term.title || term.textContent).toLowerCase().trim().replace(/\s+/g, " ");
    const headword = [word, word.replace(/s$/, ""), word.replace(/es$/, "")].find((form) => Object.hasOwn(GLOSSARY, form));
    if (!headword) continue;
    term.removeAttribute("title");
    setAttributes(term, { role: "button", tabindex: "0", "aria-expanded": "false", "data-term": headword });
  }
}

function offerGlossary() {
  markTerms();
  if (document.querySelector(".hp-entry")) return;
  const entry = element("div", { className: "hp-entry", role: "status" });
  (document.querySelector("main") ?? document.body).append(entry);
  let open = null;

  function close() {
    open?.setAttribute("aria-expanded", "false");
    open = null;
    entry.replaceChildren();
  }

  function place() {
    if (!open) return;
    const [term, { width, height }] = [open.getClientRects()[0], entry.getBoundingClientRect()];
    if (!term) return close();
    entry.style.left = `${Math.max(8, Math.min(term.left, document.documentElement.clientWidth - width - 8))}px`;
    entry.style.top = `${term.bottom + height + 12 > innerHeight ? term.top - height - 6 : term.bottom + 6}px`;
  }

  function toggle(term) {
    const again = term === open;
    close();
    if (!term || again || !Object.hasOwn(GLOSSARY, term.dataset.term)) return;
    open = term;
    term.setAttribute("aria-expanded", "true");
    entry.append(element("b", { textContent: term.dataset.term }), " ", GLOSSARY[term.dataset.term]);
    place();
  }

  document.addEventListener("click", ({ target }) => {
    if (entry.contains(target)) return;
    if (target.closest?.("dfn")) markTerms();
    toggle(target.closest?.(TERM));
  });
  document.addEventListener(
    "keydown",
    (event) => {
      if (["Escape", "Tab"].includes(event.key)) close();
      if (!(["Enter", " "].includes(event.key) && event.target.matches?.(TERM))) return;
      event.preventDefault();
      event.stopPropagation();
      toggle(event.target);
    },
    true,
  );
  for (const type of ["scroll", "resize"]) addEventListener(type, place, { capture: true, passive: true });
}
