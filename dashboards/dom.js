// Building blocks of the pages. Data only ever becomes text nodes, never markup.

const DATA = JSON.parse(document.getElementById("data").textContent);

/** The pages, by their name in the address. Each script adds its own. */
const PAGES = {};

/** A cut is marked, so that "instances=100" never reads as "instances=1". */
function shortened(text, most) {
  return text.length > most ? `${text.slice(0, most - 1)}…` : text;
}

function el(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.flat().filter((child) => child !== null && child !== undefined && child !== false));
  return node;
}

function number(value) {
  if (value === null || value === undefined) return "–";
  if (typeof value !== "number") return value;
  if (Number.isInteger(value) || Math.abs(value) >= 1000) return Math.round(value).toLocaleString("en");
  return Math.abs(value) < 1e-4 ? value.toExponential(1) : String(Number(value.toPrecision(3)));
}

/** Never rounded to a certainty. */
const chance = (probability) => (probability > 0.999 ? "over 0.999" : number(probability));
const counted = (count, one, many) => `${number(count)} ${count === 1 ? one : many}`;
const interval = (low, high) => (low === null || low === high ? "–" : `${number(low)} to ${number(high)}`);
const note = (text) => el("p", { className: "note" }, text);
const lead = (text) => el("p", { className: "lead" }, text);
const cards = (...children) => el("div", { className: "cards" }, ...children);
const card = (title, ...children) => el("section", { className: "card" }, el("h3", {}, title), ...children);
const runLink = (run, text = run.name) => el("a", { href: `#run/${run.id}` }, text);

function wide(node) {
  node.classList.add("wide");
  return node;
}

function table(headings, rows) {
  const head = el("tr", {}, headings.map((heading) => el("th", {}, heading)));
  const body = rows.map((row) => el("tr", {}, row.map((cell) => el("td", {}, number(cell)))));
  return el("div", { className: "scroll" }, el("table", {}, el("thead", {}, head), el("tbody", {}, body)));
}

/** On a phone, each row's cells go under each other. */
const stackingTable = (headings, rows) => el("div", { className: "stacks" }, table(headings, rows));

/** A labelled menu over [value, text] pairs. */
function menu(label, options, chosen, onchange) {
  const items = options.map(([value, text]) => el("option", { value, selected: value === chosen }, text));
  return el("label", {}, `${label} `, el("select", { onchange: (event) => onchange(event.target.value) }, items));
}

/** A menu, and under it whatever `view` makes of the choice. */
function switcher(label, options, chosen, view) {
  const place = el("div", {}, view(chosen));
  const controls = el(
    "div",
    { className: "controls" },
    menu(label, options, chosen, (value) => {
      clearCharts(place);
      place.replaceChildren(view(value));
      drawCharts();
    }),
  );
  return el("div", {}, options.length > 1 && controls, place);
}
