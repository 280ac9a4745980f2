// Which planner wins? Comparisons against the exact answer, whole episodes, and matches.

const EFFORTS = [["iterations", "iterations"], ["simulator_calls", "simulator calls"], ["seconds", "seconds"]];
const MOST_MATCHES_DRAWN = 8;

PAGES.planners = {
  title: "Planners",
  question: "Which planner wins?",
  example: "aixilab compare",
  shows: (run) => ["compare", "play", "match"].includes(run.command),
  headline: (run) => (run.command === "match" ? matchVerdict(run.result) : leaders(run.result)),
  picture: (
    run,
  ) => (run.command === "match" ? matchChart(run) : lossChart(run, run.result.rows, ownUnit(run.result), true)),
  view: (run) =>
    el(
      "div",
      {},
      lead(PAGES.planners.headline(run)),
      run.command === "match"
        ? cards(wide(matchChart(run)), ...matchReturns(run), wide(matchTable()))
        : comparison(run),
    ),
};

const ownUnit = (result) => ({ calls: "simulator_calls" })[result.budget_unit] ?? result.budget_unit;
const measureOf = (result) => result.measure.replace("_", " ");
const isPlayed = (result) => result.measure === "mean_return";

function leaders(result) {
  const last = result.rows.filter((row) => row.budget === result.rows.at(-1).budget);
  const [extreme, word] = isPlayed(result) ? [Math.max, "highest"] : [Math.min, "lowest"];
  const best = extreme(...last.map((row) => row[result.measure]));
  const names = last.filter((row) => row[result.measure] === best).map((row) => row.planner);
  const beaten = result.differences.filter((each) => each.budget === last[0].budget && each.better === names[0]);
  const verdict = last.length < 2
    ? ""
    : beaten.length === last.length - 1
    ? ", beyond noise"
    : ", within noise of another";
  return `At ${number(last[0].budget)} ${result.budget_unit}, the ${word} ${measureOf(result)} is ${number(best)}, by ${
    names.join(" and ")
  }${verdict}.`;
}

function sampleOf(result) {
  if (isPlayed(result)) return `${counted(result.episodes, "episode", "episodes")} for each, on the same chance`;
  return `${number(result.instances)} instances × ${counted(result.repeats, "run", "runs")}`;
}

function comparison(run) {
  const { result } = run;
  const rows = result.rows.map((row, index) => ({ ...row, seconds: run.timing.seconds_by_row[index] }));
  const native = ownUnit(result);
  return el(
    "div",
    {},
    note(`${sampleOf(result)}. Bars are 95% intervals over ${isPlayed(result) ? "episodes" : "instances"}.`),
    result.fading ? note(result.fading) : null,
    cards(
      wide(switcher("Against", EFFORTS, native, (effort) => lossChart(run, rows, effort, effort === native))),
      !isPlayed(result) && budgetsNeeded(result, rows),
      isPlayed(result) && result.differences.length ? wide(differences(run)) : differences(run),
    ),
  );
}

/** In its own unit the axis is the budget. In the others it is what was spent. */
function lossChart(run, rows, effort, native) {
  const { measure, colours, paper } = run.result;
  const traces = Object.keys(colours).flatMap((planner) => {
    const own = rows.filter((row) => row.planner === planner);
    const ours = {
      name: plain(planner),
      legendgroup: planner,
      mode: "lines+markers",
      cliponaxis: false,
      x: own.map((row) => (native ? row.budget : row[effort])),
      y: own.map((row) => row[measure]),
      error_y: errorBars(own, measure),
      ...plannerLook(colours, planner),
    };
    const theirs = {
      name: `${plain(planner)} in the paper`,
      legendgroup: planner,
      showlegend: false,
      mode: "markers",
      cliponaxis: false,
      x: paper[planner].map(([x]) => x),
      y: paper[planner].map(([, y]) => y),
      marker: { color: colours[planner], symbol: "circle-open", size: 11 },
    };
    return native && paper[planner].length ? [ours, theirs] : [ours];
  });
  if (traces.length > Object.keys(colours).length) {
    traces.push({
      name: "Kocsis and Szepesvári",
      mode: "markers",
      x: [null],
      y: [null],
      marker: { color: "#555", symbol: "circle-open", size: 11 },
    });
  }
  const drawn = (scale) => {
    const yaxis = scale === "log"
      ? logAxis(measureOf(run.result), traces.flatMap((trace) => trace.y))
      : axis(measureOf(run.result), { rangemode: isPlayed(run.result) ? "normal" : "tozero" });
    const layout = { xaxis: logAxis(effort.replace("_", " "), traces.flatMap((trace) => trace.x)), yaxis };
    return chart(run, `The ${measureOf(run.result)} by budget`, traces, layout, rows);
  };
  const scales = [["linear", "linear"], ["log", "logarithmic"]];
  return isPlayed(run.result) ? drawn("linear") : switcher("Vertical axis", scales, "linear", drawn);
}

function budgetsNeeded(result, rows) {
  const place = el("div");
  const target = el("input", { type: "number", value: 0.1, min: 0, step: 0.01, oninput: show });
  function show() {
    const needed = Object.keys(result.colours).map((planner) => {
      const own = rows.filter((row) => row.planner === planner);
      const row = own[own.findLastIndex((each) => each[result.measure] > Number(target.value)) + 1];
      return row
        ? [planner, row.budget, row.simulator_calls, 1000 * row.seconds]
        : [planner, "not reached", null, null];
    });
    place.replaceChildren(table(["Planner", "Budget", "Calls", "ms"], needed));
  }
  show();
  return card(
    "The budget that each needs",
    el("label", {}, `For a ${measureOf(result)} of at most `, target),
    place,
    note("The first of the budgets tried from which the planner stays at or under it."),
  );
}

function differences(run) {
  const { result } = run;
  if (!result.differences.length) return false;
  const budgets = [...new Set(result.differences.map((each) => String(each.budget)))];
  const view = (budget) =>
    stackingTable(
      ["Pair", "Difference", "Verdict"],
      result.differences.filter((each) => String(each.budget) === budget).map((each) => [
        `${each.first} − ${each.second}`,
        el("span", {}, number(each.mean), el("span", { className: "note" }, ` (${interval(each.low, each.high)})`)),
        each.better ? `${each.better} is better, beyond noise` : "within noise",
      ]),
    );
  return card(
    `Paired on the same ${isPlayed(result) ? "episodes" : "instances"}`,
    switcher(
      "At a budget of",
      budgets.map((budget) => [budget, number(Number(budget))]),
      budgets[budgets.length >> 1],
      view,
    ),
    note(
      `The intervals and verdicts of all ${
        number(result.differences.length)
      } pairs and budgets hold together with 95% confidence. There is no interval where too few instances differ.`,
    ),
    el("div", { className: "controls note" }, sources(run, "paired differences", result.differences)),
  );
}

const opponents = (players) => players.slice(1).map((each) => each.planner).join(" and ");

function matchVerdict({ players, score, ci_low, ci_high }) {
  const verdict = ci_low > 0.5 || ci_high < 0.5 ? "beyond noise" : "within noise of even";
  return `${players[0].planner} scores ${number(score)} against ${opponents(players)}: ${verdict}.`;
}

/** With the matches of the same sweep beside it. */
function matchChart(run) {
  const isBeside = (other) => other === run || (run.parent && other.parent === run.parent && other.command === "match");
  const rows = runsOn(PAGES.planners).filter(isBeside).slice(0, MOST_MATCHES_DRAWN).map(({ result }) => {
    const { players, score, ci_low, ci_high } = result;
    return { first: players[0].planner, second: opponents(players), score, ci_low, ci_high };
  }).sort((one, other) => one.score - other.score);
  const places = rows.map((_, index) => index);
  const trace = { x: places, y: rows.map((row) => row.score), error_y: errorBars(rows, "score"), mode: "markers" };
  const label = (row) => [row.first, `against ${row.second}`].map((text) => plain(shortened(text, 24))).join("<br>");
  const layout = {
    xaxis: axis("", { tickvals: places, ticktext: rows.map(label), range: [-0.5, rows.length - 0.5] }),
    yaxis: axis("score, with its 95% interval", { range: [0, 1] }),
    shapes: [{ type: "line", xref: "paper", x0: 0, x1: 1, y0: 0.5, y1: 0.5, line: { dash: "dash", width: 1 } }],
  };
  return chart(run, "The first planner's score", [{ ...trace, marker: { size: 11 } }], layout, rows);
}

/** Only where something is hidden, or each player has its own rewards. */
function matchReturns({ result: { players } }) {
  if (players[0].mean_return === undefined) return [];
  const rows = players.map((each) => [
    each.planner,
    each.score,
    each.mean_return,
    each.return_low === undefined ? "" : interval(each.return_low, each.return_high),
  ]);
  return [wide(card(
    "Each planner, over all seats",
    table(["Planner", "Score", "Return a game", "95% interval"], rows),
    note("A score counts who came out ahead, and a return by how much. In poker, judge by the return."),
  ))];
}

function matchTable() {
  const rows = DATA.runs.filter((run) => run.command === "match" && run.result).map((run) => {
    const { players, score, ci_low, ci_high, wins, draws, losses } = run.result;
    const pairing = runLink(run, `${players[0].planner} against ${opponents(players)}`);
    return [
      pairing,
      `${number(score)} (${interval(ci_low, ci_high)})`,
      `${wins} won, ${draws} drawn, ${losses} lost`,
      run.name,
    ];
  });
  return (card(
    "All matches",
    stackingTable(["Match", "Score (95% interval)", "Games", "Run"], rows),
    note("Each interval is 95% on its own. Among many matches, expect one in twenty to mislead."),
  ));
}
