// An extension of Voila's, which holds it back until the whole lesson has arrived. So Voila need not wait
// for the page's load event, and its other extensions get ready while the kernel runs the cells.
(window._JUPYTERLAB ??= {}).hpwidgets = {
  init() {},
  async get() {
    // These would otherwise be read only when the first plot is made. If that fails, it is tried again then.
    if (document.querySelector("script[data-plots]")) {
      for (const name of ["bqscales", "bqplot"]) window._JUPYTERLAB[name]?.get("./index").then((run) => run()).catch(console.warn);
    }
    await hpLesson.arrived;
    return () => [];
  },
};
