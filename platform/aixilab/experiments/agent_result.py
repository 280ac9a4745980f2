"""What `aixilab agent` reports: the learning curve, and what an agent believes."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from aixilab.agents.lives import Step
from aixilab.framework.results import Result, Rows, result_type
from aixilab.reporting.drawing import curve, panels
from aixilab.reporting.palette import BLUE, GREY, ORANGE, series_colours
from aixilab.reporting.terminal import chance, interval, number, table
from aixilab.statistics.intervals import Range

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_VISIBLE_SHARE = 0.01


@dataclass(frozen=True, kw_only=True)
class CurvePoint:
    cycles: int
    eval_cycles: int
    reward_per_cycle: float
    ci_low: float | None
    ci_high: float | None
    by_repeat: list[float]
    learning_reward_per_cycle: float | None
    return_per_episode: float | None = None
    return_ci_low: float | None = None
    return_ci_high: float | None = None


@dataclass(frozen=True)
class Belief:
    program: str
    posterior: float


@result_type
class AgentResult(Result):
    """It starts with the last point of its `curve`."""

    cycles: int
    eval_cycles: int
    reward_per_cycle: float
    ci_low: float | None
    ci_high: float | None
    by_repeat: list[float]
    return_per_episode: float | None = None
    """Of whole episodes. None if there are no episodes, or if an agent's last one did not end."""
    return_ci_low: float | None = None
    return_ci_high: float | None = None
    life_reward_per_cycle: float | None = None
    """Over all its cycles of learning, exploration included."""
    life_ci_low: float | None = None
    life_ci_high: float | None = None
    model: str | None = None
    planner: str | None = None
    reward_range: list[float] | None = None
    optimum: float | None
    curve: Rows[CurvePoint]
    warnings: list[str] = field(default_factory=list)
    explanations: list[Belief]
    posterior_over_time: dict[str, list[float]] = field(default_factory=dict)
    """The first agent's ages, under `cycles`, and the share of each member of its model at each."""
    replay: list[Step] = field(default_factory=list)
    """The first cycles of the first agent's last evaluation."""

    def range_of(self, name: str) -> Range:
        if name.endswith("reward_per_cycle") and self.reward_range:
            return self.reward_range[0], self.reward_range[1]
        return super().range_of(name)

    @property
    def rows(self) -> Rows[CurvePoint]:
        return self.curve

    def text(self) -> str:
        headings = ["cycles", "reward per cycle", "95% interval", "while learning"]
        if any(each.return_per_episode is not None for each in self.curve):
            headings += ["return per episode", "95% interval"]
        rows = [
            [
                each.cycles,
                each.reward_per_cycle,
                interval(each.ci_low, each.ci_high),
                each.learning_reward_per_cycle,
                each.return_per_episode,
                interval(each.return_ci_low, each.return_ci_high),
            ][: len(headings)]
            for each in self.curve
        ]
        parts = [table(headings, rows, left=())]
        if likely := [each for each in self.explanations if each.posterior >= 0.001]:
            beliefs = [[chance(each.posterior), each.program] for each in likely]
            parts.append(table(["posterior", "explanation"], beliefs, left=(1,)))
        optimum = "" if self.optimum is None else f"; the optimum is {number(self.optimum)} a cycle"
        earned = f"{number(self.reward_per_cycle)} a cycle"
        if self.return_per_episode is not None:
            earned = f"{number(self.return_per_episode)} an episode and {earned}"
        lines = [f"{earned}, {self._sample}{optimum}"]
        if self.life_reward_per_cycle is not None:
            lines.append(
                f"{number(self.life_reward_per_cycle)} a cycle over its life, exploration included"
            )
        if self.model is not None:
            lines.append(f"its model is {self.model}, and its planner {self.planner}")
        return "\n\n".join([*parts, "\n".join(lines)])

    def figure(self) -> "Figure":
        shares = {name: row for name, row in self.posterior_over_time.items() if name != "cycles"}
        # A posterior that one member has held all along needs no picture.
        is_contested = sum(max(row) > _VISIBLE_SHARE for row in shares.values()) > 1
        drawn, [axes, *others] = panels(1 + is_contested, width=5.5 if is_contested else 6.5)
        for beside in others:
            for name, colour in series_colours(shares).items():
                beside.plot(
                    self.posterior_over_time["cycles"], shares[name], color=colour, label=name
                )
            beside.set(xlabel="cycles of experience", ylabel="posterior", ylim=(-0.03, 1.03))
            beside.set_title("What the first agent believes", fontsize=10)
            beside.legend(frameon=False)
        earned = {each.cycles: each.reward_per_cycle for each in self.curve}
        bounds = [(each.ci_low, each.ci_high) for each in self.curve]
        curve(axes, [*earned], [*earned.values()], bounds, color=BLUE, label="evaluation")
        learning = {
            each.cycles: each.learning_reward_per_cycle
            for each in self.curve
            if each.learning_reward_per_cycle is not None
        }
        curve(
            axes,
            [*learning],
            [*learning.values()],
            color=ORANGE,
            label="while learning and exploring",
        )
        if self.optimum is not None:
            axes.axhline(self.optimum, color=GREY, linestyle="--", label="optimum")
        axes.set(xlabel="cycles of experience", ylabel="reward per cycle")
        axes.set_title(f"Last point {self._sample}", fontsize=10)
        axes.legend(frameon=False)
        return drawn

    @property
    def _sample(self) -> str:
        return f"over {len(self.by_repeat)} x {self.eval_cycles:,} cycles of evaluation"
