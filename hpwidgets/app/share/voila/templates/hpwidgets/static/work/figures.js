// A dashboard's figures for a hand-in: { settings, headline, views: [{ svg, caption }] }.
const PATIENCE_MS = 20_000;

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
const isShown = (node) => node.getBoundingClientRect().height > 0 && getComputedStyle(node).visibility === "visible";
const wordsIn = (node) => node?.innerText.replace(/\s*\n\s*/g, " ").trim() ?? "";

// Waits for views that are still computing, unless `hurry` says that the student has moved on.
export async function captureFigures(keeping, root, { withTab = true, hurry = () => false } = {}) {
  const views = () => [...root.querySelectorAll(".hp-view")].filter((view) => isShown(view) && (withTab || !view.closest(".hp-tabs")));
  const isWorking = (view) => view.matches(".hp-busy, .hp-stale");
  const deadline = performance.now() + PATIENCE_MS;
  do await pause(150);
  while (views().some(isWorking) && !hurry() && performance.now() < deadline);
  // Any message has the kernel bring the views up to date.
  const { words } = await keeping.kernel.ask("settings", { key: keeping.keyOf(root) });
  await pause(100);
  const drawn = views().filter((view) => !view.matches(".hp-verdict, .hp-idle, .hp-stale") && [...view.querySelectorAll(":scope > .hp-plot")].some(isShown));
  const [headline, captions] = [wordsIn(root.querySelector(".hp-verdict .hp-caption")), drawn.map((view) => wordsIn(view.querySelector(".hp-summary")))];
  const blobs = await Promise.all(hpInLightTheme(() => drawn.map(keeping.kernel.figureSvg)));
  const svgs = await Promise.all(blobs.map((blob) => blob.text()));
  return { settings: words, headline, views: svgs.map((svg, index) => ({ svg, caption: captions[index] })) };
}

// Keeps the figures as they are when a task is ticked.
export async function keepTaskFigures(keeping, { key, task }) {
  const guide = keeping.rootOf(key);
  const root = guide?.closest(".hp-explorer");
  if (!root) return;
  const step = guide.querySelectorAll(".hp-step")[keeping.places[key].boxes.indexOf(task)];
  // The first tab is open whether or not the task is about it.
  const withTab = keeping.places[key].tabbed.includes(task) || !root.querySelector(".lm-TabBar-tab:first-child.lm-mod-current");
  const figures = await captureFigures(keeping, root, { withTab, hurry: () => !step.matches(".hp-current") });
  await keeping.store.setFigures([key, task], figures);
}
