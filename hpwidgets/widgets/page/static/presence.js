// The page's side of outputs.py: it tells Python which components it has drawn, and which were cleared away.

// Changes are gathered for this many milliseconds, which also lets a replaced output's successor appear.
const CENSUS_DELAY = 150;
const censuses = new WeakMap();

// A model's methods reach each view through a new wrapper, so the census goes by the widget manager.
function censusOf(model) {
  const owner = model.widget_manager ?? model;
  if (!censuses.has(owner)) {
    censuses.set(owner, { page: Math.random().toString(36).slice(2), views: new Set(), added: [], removed: [] });
  }
  return censuses.get(owner);
}

function reportSoon(model) {
  const census = censusOf(model);
  census.model = model;
  census.timer ??= setTimeout(() => {
    const { page, views, added, removed } = census;
    Object.assign(census, { timer: null, added: [], removed: [] });
    // A notebook that is closed, or a cell that is moved, loses its views too. But it keeps its outputs.
    const cleared = removed.filter(({ cell, output }) => cell?.isConnected && !cell.contains(output));
    const [drawn, gone] = [[...views], cleared].map((list) => list.map((view) => view.component));
    try {
      census.model.send({ event: "census", page, drawn, added, cleared: gone, lost: removed.length > 0 });
    } catch {
      // The last component has closed, and the line to Python with it.
    }
  }, CENSUS_DELAY);
}

function reportPresence(root, component, model, signal) {
  // A lesson's page never takes an output away.
  if (document.querySelector(".hp-page")) return;
  const [census, view] = [censusOf(model), { component }];
  // The output may be put in its cell long after it is drawn.
  (function locate(delay) {
    view.cell = root.closest(".jp-Notebook .jp-CodeCell");
    view.output = [...(view.cell?.querySelectorAll(".jp-OutputArea-child") ?? [])].find((node) => node.contains(root));
    if (!view.output && !root.isConnected && !signal.aborted) setTimeout(locate, delay, Math.min(2 * delay, 1000));
  })(20);
  census.views.add(view);
  census.added.push(component);
  reportSoon(model);
  signal.addEventListener("abort", () => {
    census.views.delete(view);
    census.removed.push(view);
    reportSoon(model);
  });
}

function answerRollCalls(model) {
  model.on("msg:custom", ({ rollCall }) => rollCall && censusOf(model).views.size && reportSoon(model));
}
