// Is the agent learning?

PAGES.agents = {
  title: "Agents",
  question: "Is the agent learning?",
  example: "aixilab agent environment=biased_rps",
  shows: (run) => run.command === "agent",
  headline: ({ result }) =>
    `${number(result.reward_per_cycle)} a cycle after ${number(result.cycles)} cycles` +
    (result.ci_low === null ? "" : ` (95% interval ${interval(result.ci_low, result.ci_high)})`) +
    (result.optimum === null ? "." : `; the optimum is ${number(result.optimum)}.`),
  view: (run) => {
    const beliefs = run.result.explanations.map((each) => [chance(each.posterior), el("code", {}, each.program)]);
    return el(
      "div",
      {},
      lead(PAGES.agents.headline(run)),
      cards(
        wide(learningCurve(run)),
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
