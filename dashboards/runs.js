// The list of all runs, and the page of one.

const RUNS_A_PAGE = 50;

/** The first page that can show a run's result. */
const pageOf = (run) => Object.keys(PAGES).find((name) => run.result && name !== "cluster" && PAGES[name].shows(run));

function headline(run) {
  const name = pageOf(run);
  return run.failure ?? (name ? PAGES[name].headline(run) : "");
}

function runTable(runs) {
  const rows = runs.map((run) => [
    el("a", { href: `#${pageOf(run) ?? "run"}/${run.id}`, title: run.name }, shortened(run.name, 56)),
    el("span", { className: run.status }, run.status),
    run.started,
    headline(run),
  ]);
  return stackingTable(["Run", "Status", "Started", "In short"], rows);
}

/** Numbers that are the same read the same: 1, 1.0 and 1e0. Digits alone, such as 0110, stay as they are. */
function canonical(value) {
  const spelled = (piece) => /^[-+]?\d*\.?\d*(e[-+]?\d+)?$/.test(piece) && /[.e]/.test(piece) && isFinite(piece);
  return value.toLowerCase().split(/([\[\],])/).map((piece) => spelled(piece) ? String(Number(piece)) : piece).join("");
}

/** `key=value` compares a setting's value. Any other word is looked for in `text`. */
function matches(run, text, word) {
  const [, key, value] = word.match(/^([^=]+)=(.+)$/) ?? [];
  if (key && Object.hasOwn(run.params, key)) {
    return canonical(run.params[key]) === canonical(value.replace(/^(['"])(.*)\1$/, "$2"));
  }
  return text.includes(word.toLowerCase());
}

function runList() {
  if (!DATA.runs.length) {
    return el(
      "div",
      {},
      el("h2", {}, "No runs yet"),
      lead("Run an experiment, and build this page again:"),
      el("pre", {}, "aixilab compare\naixilab dashboard"),
    );
  }
  const place = el("div");
  const search = el("input", {
    type: "search",
    placeholder: "Any word, or key=value",
    ariaLabel: "Filter",
    oninput: () => show(RUNS_A_PAGE),
  });
  const texts = DATA.runs.map((run) => [run.name, run.id, run.status, run.commandLine].join(" ").toLowerCase());
  function show(most) {
    const words = search.value.split(/\s+/);
    const found = DATA.runs.filter((run, index) => words.every((word) => matches(run, texts[index], word)));
    place.replaceChildren(
      runTable(found.slice(0, most)),
      el(
        "div",
        { className: "controls" },
        note(`${number(Math.min(most, found.length))} of ${number(found.length)} runs`),
        found.length > most && el("button", { onclick: () => show(4 * most) }, "Show more"),
      ),
    );
  }
  show(RUNS_A_PAGE);
  return el("div", {}, el("h2", {}, "Runs"), card("", el("div", { className: "controls" }, search), place));
}

function runPage(run) {
  const children = DATA.runs.filter((other) => other.parent === run.id);
  const parent = DATA.runs.find((other) => other.id === run.parent);
  const shownOn = Object.entries(PAGES).filter(([, page]) => run.result && page.shows(run));
  return el(
    "div",
    {},
    el("h2", {}, run.name),
    el(
      "div",
      { className: "controls" },
      el("span", { className: run.status }, `${run.status}, started ${run.started}`),
      shownOn.map(([name, page]) => el("a", { href: `#${name}/${run.id}` }, page.question)),
      parent && runLink(parent, `Part of ${parent.name}`),
    ),
    run.failure && el("p", { className: "failed" }, run.failure),
    cards(
      wide(
        card(
          "To repeat it",
          el("pre", {}, `aixilab rerun ${run.id}`),
          run.commandLine && [note("It was started as:"), el("pre", {}, run.commandLine)],
          !run.repeatable && note("It had a time budget, so a repeat will not give the same numbers."),
        ),
      ),
      children.length > 0 && wide(card("Points", runTable(children))),
      run.result && !run.tables && !pageOf(run) &&
        wide(card("Result", el("pre", {}, JSON.stringify(run.result, null, 1)))),
      Object.keys(run.params).length > 0 && card("Config", table(["Key", "Value"], Object.entries(run.params).sort())),
      card("Code and packages", table(["Name", "Version"], Object.entries(run.versions).sort())),
    ),
  );
}
