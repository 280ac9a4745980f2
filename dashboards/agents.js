// Is the agent learning?

PAGES.agents = {
  title: "Agents",
  question: "Is the agent learning?",
  example: "aixilab agent environment=biased_rps",
  shows: (run) => run.command === "agent",
  headline: ({ result }) =>
    `${number(result.reward_per_cycle)} a cycle after ${number(result.cycles)} cycles` +
    (result.ci_low === null ? "" : ` (95% interval ${interval(result.ci_low, result.ci_high)})`) +
    (result.optimum === null ? "." : `; the optimum is ${number(result.optimum)}.`) +
    (result.return_per_episode === null ? "" : ` An episode returns ${number(result.return_per_episode)}.`) +
    (result.life_reward_per_cycle === null
      ? ""
      : ` Over its life, exploration included, it earned ${number(result.life_reward_per_cycle)} a cycle.`) +
    (result.model === null ? "" : ` Its model is ${result.model}, and its planner ${result.planner}.`),
  picture: learningCurve,
  view: (run) => {
    const beliefs = run.result.explanations.map((each) => [chance(each.posterior), el("code", {}, each.program)]);
    return el(
      "div",
      {},
      lead(PAGES.agents.headline(run)),
      cards(
        wide(learningCurve(run)),
        Object.keys(run.result.posterior_over_time).length > 2 && wide(modelPosterior(run)),
        run.result.replay.length > 0 && wide(replay(run)),
        beliefs.length > 0 && wide(card("What the first agent believes", table(["Posterior", "Explanation"], beliefs))),
      ),
    );
  },
};

function learningCurve(run) {
  const { curve, optimum } = run.result;
  const x = curve.map((point) => point.cycles);
  const traces = [
    {
      name: "evaluation",
      mode: "lines+markers",
      x,
      y: curve.map((point) => point.reward_per_cycle),
      error_y: errorBars(curve, "reward_per_cycle"),
    },
    {
      name: "while learning and exploring",
      mode: "lines+markers",
      x,
      y: curve.map((point) => point.learning_reward_per_cycle),
    },
  ];
  if (optimum !== null) {
    traces.push({
      name: "optimum",
      mode: "lines",
      x: [0, x.at(-1)],
      y: [optimum, optimum],
      line: { color: "#555", dash: "dash" },
    });
  }
  return chart(
    run,
    "Learning curve",
    traces,
    { xaxis: axis("cycles of experience"), yaxis: axis("reward per cycle") },
    curve,
  );
}

function modelPosterior(run) {
  const { cycles, ...shares } = run.result.posterior_over_time;
  const members = Object.entries(shares);
  const rows = cycles.map((age, index) => ({
    cycles: age,
    ...Object.fromEntries(members.map(([name, row]) => [name, row[index]])),
  }));
  return chart(
    run,
    "Which member of its model the first agent believes",
    members.map(([name, y]) => ({ name, mode: "lines", x: cycles, y })),
    { xaxis: axis("cycles of experience"), yaxis: axis("posterior", { range: [-0.03, 1.03] }) },
    rows,
  );
}

/** A slider walks through the first cycles of the first agent's last evaluation. */
function replay(run) {
  const steps = run.result.replay;
  const told = el("p", { ariaLive: "polite" });
  const slider = el("input", { type: "range", min: 1, max: steps.length, value: 1, oninput: tell });
  function tell() {
    const step = steps[slider.valueAsNumber - 1];
    const expected = step.expected_reward === null ? "" : `, expecting ${number(step.expected_reward)}`;
    told.textContent = `It took action ${step.action}${expected}. It got ${number(step.reward)}, and saw ` +
      `${step.observation}.${step.ends_episode ? " That ended an episode." : ""}`;
    if (plot.data) Plotly.relayout(plot, { shapes: cursor() });
  }
  const x = steps.map((_, index) => index + 1);
  const cursor = () => [{
    x0: slider.valueAsNumber - 0.5,
    x1: slider.valueAsNumber + 0.5,
    y0: 0,
    y1: 1,
    yref: "paper",
    fillcolor: "#0072b222",
    line: { width: 0 },
  }];
  const series = (name, key, more) => ({ name, x, y: steps.map((step) => step[key]), mode: "markers", ...more });
  const traces = [
    series("reward", "reward"),
    series("expected reward", "expected_reward", { marker: { symbol: "line-ew-open", size: 10, line: { width: 2 } } }),
    series("action", "action", { yaxis: "y2", marker: { symbol: "square" } }),
    series("observation", "observation", { yaxis: "y3", marker: { symbol: "diamond" } }),
  ];
  const figure = chart(run, "A stretch of its life: what it did, expected and saw", traces, {
    xaxis: axis("cycle of evaluation", { anchor: "y3" }),
    yaxis: axis("reward", { domain: [0.54, 1] }),
    yaxis2: axis("did", { domain: [0.27, 0.48] }),
    yaxis3: axis("saw", { domain: [0, 0.21] }),
    shapes: cursor(),
  }, steps);
  const plot = figure.querySelector(".plot");
  plot.after(el("label", { className: "controls" }, "Cycle", slider), told);
  tell();
  return figure;
}
