"""Beliefs, and the decision that follows from them."""

from aixilab.reporting.terminal import number, table
from aixilab.reporting.views import Result


def text(result: Result, timing: Result) -> str:
    parts = [
        table(
            ["outcome", "belief"], [*result["beliefs"].items(), ("total", result["total_belief"])]
        )
    ]
    if "bet" in result:
        parts.append(
            f"{result['bet']}: the bet's expected reward is {number(result['expected_reward'])}"
        )
    for key, heading in (
        ("expected_losses", "expected loss"),
        ("expected_rewards", "expected reward"),
    ):
        if key in result:
            parts += [table(["action", heading], result[key].items()), f"choose {result['action']}"]
    return "\n\n".join(parts)
