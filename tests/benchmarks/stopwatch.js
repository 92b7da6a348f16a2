// Put into a page before its own scripts. It notes when each plot is painted with other marks than before.
window.stopwatch = (() => {
  const MARKS = ".svg-figure :is(path, image, .object_grp)";
  const GEOMETRY = ["d", "transform", "href"];
  const [drawings, loading, touched] = [new WeakMap(), new Set(), new Set()];
  let [paints, input] = [[], null];

  const drawing = (plot) =>
    [...plot.querySelectorAll(MARKS)].map((mark) => GEOMETRY.map((name) => mark.getAttribute(name)).join("")).join("");

  // A message posted in an animation frame is delivered once the browser has laid out and painted that frame.
  const channel = new MessageChannel();
  const painting = [];
  channel.port1.onmessage = () => {
    const time = performance.now();
    paints.push(...painting.shift().map((paint) => ({ ...paint, time })));
  };

  // Asked for in an animation frame, this runs after all of that frame's callbacks, such as d3's.
  const frameEnd = new ResizeObserver(() => {
    frameEnd.disconnect();
    const changed = [];
    for (const plot of touched) {
      const now = drawing(plot);
      const unloaded = [...loading].some((image) => plot.contains(image));
      if (now === (drawings.get(plot) ?? "") || unloaded || plot.closest(".hp-stale")) continue;
      if (!plot.checkVisibility({ visibilityProperty: true, opacityProperty: true })) continue;
      drawings.set(plot, now);
      changed.push({ plot });
    }
    touched.clear();
    painting.push(changed);
    channel.port2.postMessage(null);
  });

  function touch(plot) {
    if (!touched.size) frameEnd.observe(document.documentElement);
    touched.add(plot);
  }

  // Chromium tells of an SVG image's load only if an element listens. The document does not count.
  function awaitLoad(image) {
    loading.add(image);
    const loaded = () => loading.delete(image) && touch(image.closest(".bqplot.figure"));
    image.addEventListener("load", loaded, { once: true });
  }

  new MutationObserver((records) => {
    for (const { target, attributeName } of records) {
      if (attributeName === "href" && target.matches("image")) awaitLoad(target);
      if (attributeName !== "class") target.closest(".bqplot.figure") && touch(target.closest(".bqplot.figure"));
      else if (target.matches(".hp-view, .hp-explorer")) target.querySelectorAll(".bqplot.figure").forEach(touch);
    }
  }).observe(document, { subtree: true, attributeFilter: [...GEOMETRY, "class"] });
  addEventListener("pointermove", (event) => (input ??= event.timeStamp), true);

  const inSight = (plot) => plot.getBoundingClientRect().top < innerHeight && plot.getBoundingClientRect().bottom > 0;
  const pause = (time) => new Promise((resolve) => setTimeout(resolve, time));

  async function until(condition) {
    for (const start = performance.now(); !condition(); await pause(25)) {
      if (performance.now() - start > 30_000) throw new Error("No plot was painted.");
    }
  }

  return {
    // A veil is skipped as soon as it can be.
    async firstPaint() {
      await until(() => {
        document.querySelector(".hp-veiled > .hp-veil button")?.click();
        return paints.length;
      });
      return paints[0].time;
    },
    reset: () => void ([paints, input] = [[], null]),
    // Milliseconds from the input. A quick plot may be painted in steps, so its last counts. A heavy view's
    // first counts, since finer pictures follow.
    async redraw(plot, heavy, quiet) {
      const own = () => paints.filter((paint) => paint.plot === plot);
      await until(() => own().length);
      if (heavy) return { first: own()[0].time - input };
      await until(() => performance.now() - paints.at(-1).time > quiet);
      const quick = paints.filter((paint) => inSight(paint.plot) && !paint.plot.closest(".hp-heavy"));
      return { first: own().at(-1).time - input, all: quick.at(-1).time - input };
    },
  };
})();
