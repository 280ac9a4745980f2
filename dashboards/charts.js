// Charts. Each links to its run, and exports its data and a figure.

const MARKERS = ["circle", "square", "triangle-up", "diamond", "cross", "triangle-down"];
const DASHES = ["solid", "dash", "dot", "dashdot"];

const waitingCharts = [];

/** Plotly reads some markup in labels, so users' text is escaped for it. */
const plain = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const axis = (text, more = {}) => ({
  title: { text },
  automargin: true,
  gridcolor: "#e8ebf0",
  zeroline: false,
  ...more,
});

/** Powers of ten are ticks enough, unless the values span few of them. */
function logAxis(text, values) {
  const positive = values.filter((value) => value > 0);
  const spansDecades = Math.max(...positive) > 100 * Math.min(...positive);
  return axis(text, {
    type: "log",
    exponentformat: "power",
    dtick: spansDecades ? 1 : "D2",
    minorloglabels: "complete",
  });
}

/** `rows` are the plotted values as objects, for the CSV file. */
function chart(run, title, traces, layout, rows) {
  const plot = el("div", { className: "plot" });
  const look = {
    margin: { l: 10, r: 10, t: 10, b: 10 },
    font: { family: "Helvetica, Arial, sans-serif", size: 13, color: "#1c2330" },
    legend: { orientation: "h", y: 1.02, yanchor: "bottom", traceorder: "normal" },
    colorway: DATA.colours,
  };
  waitingCharts.push(() =>
    Plotly.newPlot(plot, traces, { ...look, ...layout }, { responsive: true, displayModeBar: false })
  );
  const svg = () =>
    Plotly.downloadImage(plot, { format: "svg", filename: fileName(run, title), width: 640, height: 420 });
  return el(
    "figure",
    { className: "card" },
    el("h3", {}, title),
    plot,
    el("figcaption", {}, sources(run, title, rows), el("button", { onclick: svg }, "SVG")),
  );
}

const fileName = (run, title) => `${title.toLowerCase().replace(/\W+/g, "-")}-${run.id.slice(0, 8)}`;

/** What stands under a chart or a table: the way to its run, and its data. */
function sources(run, title, rows) {
  const download = () => save(`${fileName(run, title)}.csv`, csv(rows));
  return [runLink(run, "Run, config and command"), el("button", { onclick: download }, "CSV")];
}

/** Charts take their size from the page, so they are drawn once they are in it. */
function drawCharts() {
  waitingCharts.splice(0).forEach((draw) => draw());
}

function clearCharts(place) {
  place.querySelectorAll(".plot").forEach((plot) => Plotly.purge(plot));
}

/** Each planner differs from the others in colour, line and marker, and so also in print. */
function plannerLook(colours, planner) {
  const place = Object.keys(colours).indexOf(planner);
  return {
    line: { color: colours[planner], dash: DASHES[place % DASHES.length] },
    marker: { symbol: MARKERS[place % MARKERS.length] },
  };
}

function errorBars(rows, key) {
  return {
    type: "data",
    thickness: 1,
    width: 3,
    array: rows.map((row) => (row.ci_high ?? row[key]) - row[key]),
    arrayminus: rows.map((row) => row[key] - (row.ci_low ?? row[key])),
  };
}

function barChart(run, title, labels, values, xTitle, yTitle, colours = DATA.colours[0]) {
  const numeric = typeof labels[0] === "number";
  const trace = { type: "bar", x: numeric ? labels : labels.map(plain), y: values, marker: { color: colours } };
  const layout = {
    xaxis: axis(xTitle, numeric ? {} : { type: "category" }),
    yaxis: axis(yTitle, { exponentformat: "power" }),
  };
  return chart(
    run,
    title,
    [trace],
    layout,
    labels.map((label, index) => ({ [xTitle]: label, [yTitle]: values[index] })),
  );
}

/** Text that a spreadsheet would run as a formula gets an apostrophe in front. */
function csv(rows) {
  const names = [...new Set(rows.flatMap(Object.keys))];
  const cell = (value) =>
    typeof value === "string"
      ? `"${(/^\s*[-=+@]/.test(value) ? "'" : "") + value.replaceAll('"', '""')}"`
      : String(value ?? "").replaceAll(",", " ");
  return [names, ...rows.map((row) => names.map((name) => row[name]))].map((line) => line.map(cell).join(",")).join(
    "\r\n",
  );
}

function save(name, text) {
  const href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" }));
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10000);
}
