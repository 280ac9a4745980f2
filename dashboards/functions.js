// What did my function give? The numbers that it returned, and the curves that it logged.

const MOST_IN_A_HEADLINE = 3;

PAGES.functions = {
  title: "Your experiments",
  question: "What did my function give?",
  example: "aixilab run FILE.py:function",
  shows: (run) => run.command === "run",
  headline: (run) => {
    const values = Object.entries(run.result.values).slice(0, MOST_IN_A_HEADLINE);
    const said = values.map(([name, value]) => `${name} ${shortened(cellText(value), 30)}`).join(", ");
    return `${run.result.function} gave ${said || "no single value"}.`;
  },
  view: (run) =>
    el(
      "div",
      {},
      lead(PAGES.functions.headline(run)),
      cards(
        ...columnsOf(run.result.curve).filter((name) => name !== "step").map((name) => loggedChart(run, name)),
        returnedTable(
          run,
          "What it returned",
          [run.result.values],
          ["Key", "Value"],
          Object.entries(run.result.values),
        ),
        run.result.rows.length > 0 && wide(rowsTable(run)),
      ),
    ),
};

const columnsOf = (rows) => [...new Set(rows.flatMap(Object.keys))];
const cellText = (value) => (typeof value === "boolean" ? (value ? "yes" : "no") : String(number(value)));

function loggedChart(run, name) {
  const rows = run.result.curve.filter((row) => name in row).map((row) => ({ step: row.step, [name]: row[name] }));
  const trace = {
    mode: rows.length > 40 ? "lines" : "lines+markers",
    x: rows.map((row) => row.step),
    y: rows.map((row) => row[name]),
  };
  return chart(run, `${name} by step`, [trace], { xaxis: axis("step"), yaxis: axis(plain(name)) }, rows);
}

function rowsTable(run) {
  const names = columnsOf(run.result.rows);
  const cells = run.result.rows.map((row) => names.map((name) => row[name]));
  return returnedTable(run, "Its rows", run.result.rows, names, cells);
}

function returnedTable(run, title, data, headings, cells) {
  const shown = table(headings, cells.map((row) => row.map(cellText)));
  return el(
    "figure",
    { className: "card" },
    el("h3", {}, title),
    shown,
    el("figcaption", {}, sources(run, title, data)),
  );
}
