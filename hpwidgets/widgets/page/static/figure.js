// A view's title, legend, plots and colour key as one SVG file that needs nothing from the page.
const SVG = "http://www.w3.org/2000/svg";
const FIGURE_PARTS = ":scope > .hp-heading, :scope > .hp-plot:not(.hp-stowed), :scope > .hp-key";
const FIGURE_MARGIN = 12;
const FONT = ["font-family", "font-size", "font-weight", "font-style"];
const PAINT = [
  ...["fill", "fill-opacity", "stroke", "stroke-opacity", "stroke-width", "stroke-dasharray"],
  ...["stroke-linecap", "stroke-linejoin", "paint-order", "opacity", "visibility"],
];

function svgNode(name, attributes = {}, ...children) {
  const node = document.createElementNS(SVG, name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  node.append(...children);
  return node;
}

// Mixed colours are computed as color(srgb ...), which drawing programs cannot read.
function plainColour(value) {
  const [, mixed] = value.match(/^color\(srgb (.*)\)/) ?? [];
  if (!mixed) return value === "rgba(0, 0, 0, 0)" ? "none" : value;
  const [red, green, blue, alpha] = mixed.split(/[ /]+/);
  const channels = [red, green, blue].map((share) => Math.round(255 * share));
  return alpha ? `rgba(${channels},${alpha})` : `rgb(${channels})`;
}

const stylesOf = (style, names) =>
  Object.fromEntries(names.map((name) => [name, plainColour(style.getPropertyValue(name))]));
const placeOf = ({ x, y, width, height }) => ({ x, y, width, height });

// A copy of SVG, with what the style sheets gave it written in as attributes.
function styledCopy(node) {
  if (!(node instanceof Element)) return node.cloneNode();
  const style = getComputedStyle(node);
  if (style.display === "none" || node.matches("foreignObject")) return "";
  const attributes = Object.fromEntries([...node.attributes].map(({ name, value }) => [name, value]));
  for (const name of ["class", "style", "href", "xlink:href"]) delete attributes[name];
  const lettering = node.matches("text") ? [...FONT, "text-anchor", "dominant-baseline"] : [];
  Object.assign(attributes, stylesOf(style, [...PAINT, ...lettering]));
  if (style.clipPath !== "none") attributes["clip-path"] = style.clipPath.replace(/.*#([^")]+).*/, "url(#$1)");
  if (style.translate !== "none") {
    attributes.transform = `translate(${style.translate.replaceAll("px", "")}) ${attributes.transform ?? ""}`;
  }
  if (node.matches("clipPath rect")) {
    // As on the page, a line along an edge keeps its whole width.
    const [x, y, width, height] = ["x", "y", "width", "height"].map((name) => node[name].baseVal.value);
    Object.assign(attributes, { x: x - 2, y: y - 2, width: width + 4, height: height + 4 });
  }
  const copy = svgNode(node.localName, attributes, ...[...node.childNodes].map(styledCopy));
  if (node.matches("image")) {
    copy.dataset.source = node.href.baseVal;
    copy.style.cssText = `image-rendering: ${style.imageRendering}; filter: ${style.filter}`;
  }
  return copy;
}

function colourBar(node, style) {
  const colours = [...style.backgroundImage.matchAll(/(rgba?\([^)]*\))(?: ([\d.]+%))?/g)];
  const stops = colours.map(([, colour, offset], index) =>
    svgNode("stop", { "stop-color": colour, offset: offset ?? index / (colours.length - 1) }),
  );
  const id = `bar${Math.random().toString(36).slice(2)}`;
  const bar = svgNode("rect", { ...placeOf(node.getBoundingClientRect()), fill: `url(#${id})` });
  return [svgNode("linearGradient", { id }, ...stops), bar];
}

// One text element for each line that the browser has broken the words into.
function textLines(node) {
  const style = getComputedStyle(node.parentElement);
  const [range, lines] = [document.createRange(), new Map()];
  for (const word of node.data.matchAll(/\S+/g)) {
    range.setStart(node, word.index);
    range.setEnd(node, word.index + word[0].length);
    const { left, top, height } = range.getBoundingClientRect();
    if (!lines.has(top)) lines.set(top, { x: left, y: top + 0.79 * height, words: [] });
    lines.get(top).words.push(word[0]);
  }
  const look = { ...stylesOf(style, FONT), fill: plainColour(style.color) };
  return [...lines.values()].map(({ x, y, words }) => svgNode("text", { x, y, ...look }, words.join(" ")));
}

// HTML redrawn as SVG, at its place in the window.
function redrawn(node) {
  if (node.nodeType === Node.TEXT_NODE) return textLines(node);
  if (!(node instanceof Element)) return [];
  const style = getComputedStyle(node);
  const place = placeOf(node.getBoundingClientRect());
  if (style.display === "none" || node.matches("canvas, .hp-brush")) return [];
  if (node.matches("svg")) {
    const copy = styledCopy(node);
    for (const [name, value] of Object.entries(place)) copy.setAttribute(name, value);
    return [copy];
  }
  if (node.matches("img")) return [svgNode("image", { ...place, "data-source": node.src })];
  if (style.backgroundImage.startsWith("linear-gradient")) return colourBar(node, style);
  return [...node.childNodes].flatMap(redrawn);
}

async function embed(image) {
  const source = image.dataset.source;
  delete image.dataset.source;
  if (!source) return image.remove();
  const blob = await (await fetch(source)).blob();
  const reader = new FileReader();
  await new Promise((resolve) => Object.assign(reader, { onloadend: resolve }).readAsDataURL(blob));
  image.setAttributeNS("http://www.w3.org/1999/xlink", "xlink:href", reader.result);
}

async function figureSvg(root) {
  const parts = [...root.querySelectorAll(FIGURE_PARTS)]
    .map((node) => ({ node, box: node.getBoundingClientRect() }))
    .filter(({ box }) => box.height)
    .sort((one, other) => one.box.top - other.box.top);
  const { left, width: inner } = root.getBoundingClientRect();
  // The rows of controls between the parts are left out, and their room is closed up.
  let [bottom, shift] = [parts[0].box.top, FIGURE_MARGIN - parts[0].box.top];
  const groups = parts.map(({ node, box }) => {
    shift -= Math.max(box.top - bottom - 6, 0);
    bottom = Math.max(bottom, box.bottom);
    return svgNode("g", { transform: `translate(${FIGURE_MARGIN - left} ${shift})` }, ...redrawn(node));
  });
  const [width, height] = [inner + 2 * FIGURE_MARGIN, bottom + shift + FIGURE_MARGIN].map(Math.ceil);
  const paper = getComputedStyle(root).getPropertyValue("--hp-paper").trim() || "#fff";
  const figure = svgNode(
    "svg",
    { width, height, viewBox: `0 0 ${width} ${height}` },
    svgNode("title", {}, textOf(root, ".hp-title")),
    svgNode("desc", {}, textOf(root, ".hp-summary")),
    svgNode("rect", { width, height, fill: paper }),
    ...groups,
  );
  await Promise.all([...figure.querySelectorAll("image")].map(embed));
  return new Blob([new XMLSerializer().serializeToString(figure)], { type: "image/svg+xml" });
}

// Three pixels for each on the page is enough for print.
async function figurePng(root, scale = 3) {
  const image = Object.assign(new Image(), { src: URL.createObjectURL(await figureSvg(root)) });
  await image.decode().finally(() => URL.revokeObjectURL(image.src));
  const canvas = new OffscreenCanvas(scale * image.width, scale * image.height);
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob();
}
