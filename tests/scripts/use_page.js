// Appended to a page under test. Whatever fails shows as an error on the console.

const data = JSON.parse(document.getElementById("data").textContent);
const find = (selector) => document.querySelector(selector);

function demand(fact, what) {
  if (!fact) throw new Error(what);
}

function pointerAt(element) {
  const { left, top, width, height } = element.getBoundingClientRect();
  return { bubbles: true, view: window, clientX: left + width / 2, clientY: top + height / 2 };
}

function saveFigure() {
  let saved = null;
  URL.createObjectURL = (blob) => {
    saved = blob;
    return "#";
  };
  HTMLAnchorElement.prototype.click = () => {};
  find("figure button").click();
  demand(saved && saved.type === "image/svg+xml" && saved.size > 500, "a figure saves as SVG");
}

function clickStations(map) {
  const shown = () => find("#station svg").getAttribute("aria-label");
  const dot = map.querySelector("circle");
  dot.dispatchEvent(new MouseEvent("click", pointerAt(dot)));
  demand(shown().includes(` at ${data.ids[0]}`), "a click on a station shows its readings");
  demand(find("#station polygon") && find("#station polyline"), "they have an estimate and an interval");
  const { counts } = data.readings.variables[0];
  const readings = counts[data.readings.positions.indexOf(data.positions[0])].filter((count) => count !== null);
  demand(find("#station .readings").children.length === readings.length, "each reading is drawn");
  const line = find("tr.choice");
  line.click();
  demand(shown().includes(` at ${line.firstChild.textContent}`), "a click on a site's row shows its readings");
}

function useMap(map) {
  const dot = map.querySelector("circle");
  const { left, top } = map.getBoundingClientRect();
  const pointer = { bubbles: true, view: window, clientX: left + 90, clientY: top + 70 };
  dot.dispatchEvent(new MouseEvent("mousemove", pointer));
  demand(find("#tip").textContent.startsWith(data.ids[0]), "hovering names the node");
  const start = dot.getAttribute("cx");
  const coast = map.querySelector(".outlines")?.getAttribute("transform");
  map.dispatchEvent(new WheelEvent("wheel", { ...pointer, deltaY: -600 }));
  const zoomed = dot.getAttribute("cx");
  demand(zoomed !== start, "the wheel zooms");
  demand(!coast || coast !== map.querySelector(".outlines").getAttribute("transform"), "the outlines follow");
  map.dispatchEvent(new MouseEvent("mousedown", pointer));
  for (const type of ["mousemove", "mouseup"])
    map.dispatchEvent(new MouseEvent(type, { ...pointer, clientX: left + 40 }));
  demand(dot.getAttribute("cx") !== zoomed, "dragging pans");
}

function unfold(section) {
  demand(section.open !== data.placement, "patterns and discs are folded away in a placement study alone");
  if (!section.open) section.querySelector("summary").click();
  demand(section.querySelector("svg").checkVisibility(), "they unfold");
}

saveFigure();
if (find("#station svg")) clickStations(find("svg.map"));
if (find("details")) unfold(find("details"));
if (find("svg.map")) {
  useMap(find("svg.map"));
  find("select").selectedIndex = 0;
  find("select").dispatchEvent(new Event("change"));
  demand(find("tr.current td").textContent === "1", "the first case can be chosen");
  demand(find(".answer").textContent === data.summary.results[0].answer, "its answer leads the page");
}
demand(!/NaN|undefined/.test(new XMLSerializer().serializeToString(find("main"))), "no value is missing");
demand(!find("main img, main i, main script"), "users' text makes no element");
demand(document.documentElement.scrollWidth <= window.innerWidth, "the page fits its window");
document.body.dataset.used = "yes";
