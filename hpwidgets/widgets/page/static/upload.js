// A file goes in pieces, each sent when Python has the last: one large message would drop the connection.
const CHUNK_BYTES = 1_000_000;

export default {
  render({ model, el }) {
    const button = Object.assign(document.createElement("button"), { type: "button", className: "hp-button" });
    const input = Object.assign(document.createElement("input"), { type: "file", hidden: true });
    let current = null;

    function show() {
      const share = current?.offset ? ` ${Math.floor((100 * current.offset) / current.file.size)}%` : "";
      button.textContent = model.get("label") + share;
      button.setAttribute("aria-busy", Boolean(current));
      input.accept = model.get("accept");
    }

    async function sendNext() {
      const sending = current;
      const { upload, file, offset } = sending;
      const message = { upload, name: file.name, size: file.size, offset };
      const buffers = [];
      // Of a file that is too large, only the name and size are sent, for Python to word the refusal.
      if (file.size <= model.get("limit")) {
        try {
          buffers.push(await file.slice(offset, offset + CHUNK_BYTES).arrayBuffer());
        } catch {
          message.unreadable = true;
        }
      }
      if (sending === current) model.send(message, undefined, buffers);
    }

    function answered({ upload, more }) {
      if (!current || upload !== current.upload) return;
      current = more ? { ...current, offset: current.offset + CHUNK_BYTES } : null;
      show();
      if (current) sendNext();
    }

    button.addEventListener("click", () => input.click());
    input.addEventListener("change", () => {
      if (!input.files.length) return;
      current = { upload: Math.random(), file: input.files[0], offset: 0 };
      input.value = ""; // Or else the same file could not be chosen again.
      show();
      sendNext();
    });
    model.on("msg:custom", answered);
    model.on("change:label", show);
    show();
    el.append(button, input);
    return () => model.off("msg:custom", answered);
  },
};
