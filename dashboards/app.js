// The address is #PAGE/RUN_ID.

const warnings = (run) =>
  (run.result.warnings ?? []).map((text) => el("p", { className: "failed" }, `Warning: ${text}.`));

function questionPage(name, id) {
  const page = PAGES[name];
  const runs = DATA.runs.filter((run) => run.result && page.shows(run));
  const heading = el("h2", {}, page.question);
  if (!runs.length) {
    return el("div", {}, heading, lead("No run here answers this yet. One that would:"), el("pre", {}, page.example));
  }
  const run = runs.find((each) => each.id === id) ?? runs[0];
  const choices = runs.map((each) => [each.id, `${shortened(each.name, 70)} (${each.id.slice(0, 6)})`]);
  const controls = el(
    "div",
    { className: "controls" },
    menu("Run", choices, run.id, (next) => {
      location.hash = `${name}/${next}`;
    }),
  );
  return el("div", {}, heading, controls, warnings(run), page.view(run));
}

function show() {
  const [name, id] = location.hash.slice(1).split("/");
  const current = Object.hasOwn(PAGES, name) ? name : "runs";
  const tabs = [["runs", "Runs"], ...Object.entries(PAGES).map(([key, page]) => [key, page.title])];
  document.querySelector("nav").replaceChildren(
    ...tabs.map(([key, title]) => el("a", { href: `#${key}`, ariaCurrent: key === current ? "page" : null }, title)),
  );
  const run = name === "run" && DATA.runs.find((each) => each.id === id);
  const main = document.querySelector("main");
  clearCharts(main);
  main.replaceChildren(run ? runPage(run) : current === "runs" ? runList() : questionPage(name, id));
  drawCharts();
}

addEventListener("hashchange", show);
show();
