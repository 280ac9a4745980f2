"""The models that are learnt from nothing: `universal`, and two of its halves."""

from dataclasses import dataclass
from typing import ClassVar

from aixilab.agents.environments.interface import Environment, Spaces
from aixilab.agents.experience import Experience
from aixilab.agents.models.changing import CHANGE_BITS, ChangingModel, fits
from aixilab.agents.models.interface import Branch, ModelSettings, Purpose
from aixilab.agents.views.hypotheses import TreePrior
from aixilab.agents.views.model import ViewModel, ViewPrior
from aixilab.agents.views.views import View, recent_views, whole_history
from aixilab.foundation.errors import check_range
from aixilab.foundation.portable_math import exp2, log2

_MOST_DEPTH, _MOST_LENGTH = 189, 64


@dataclass(frozen=True, kw_only=True)
class UniversalModel(ModelSettings):
    """Context trees over the recent past and over memories, and worlds that change."""

    name: ClassVar[str] = "universal"
    behaviour_version: ClassVar[int] = 2
    is_whole: ClassVar[bool] = True

    max_length: int = 40
    """Of a memory's program, in bits."""
    depth: int = 24
    """Of contexts, in symbols: three to a cycle."""
    pseudocount: float = 1.0
    """What a node's parent weighs against its counts. It mixes this with a 16th, and with 16 times."""
    seen_weight: float = 1.0
    """How much a new tree favours a symbol for each time that it has occurred; all others share 1."""
    memory_mb: float = 2000.0
    """Roughly. Full trees grow no deeper, and go on counting."""

    def __post_init__(self) -> None:
        check_range("max_length", self.max_length, 0, _MOST_LENGTH)
        check_range("depth", self.depth, 0, _MOST_DEPTH)
        check_range("pseudocount", self.pseudocount, 1e-3, 1e12)
        check_range("seen_weight", self.seen_weight, 0, 1e6)
        check_range("memory_mb", self.memory_mb, 0.05, 50_000)

    def branches(
        self, environment: Environment, experience: Experience, purpose: Purpose
    ) -> list[Branch]:
        views = self._views(experience.spaces)
        trees = TreePrior(
            longest=max(*(len(view.places) for view in views), len(experience.spaces.parts) + 2),
            pseudocount=float(self.pseudocount),
            seen_weight=float(self.seen_weight),
            memory_mb=float(self.memory_mb),
        )
        has_outline = self.is_whole and len(experience.spaces.parts) > 1
        prior = ViewPrior(views, trees, self.depth, self.max_length, has_outline)
        model = ViewModel(experience, purpose, prior)
        if not (self.is_whole and fits(experience.spaces)):
            return [Branch("views", 0.0, model)]
        return [
            Branch("views", -log2(1 - exp2(-CHANGE_BITS)), model),
            Branch("changing", CHANGE_BITS, ChangingModel(experience, purpose, model)),
        ]

    def _views(self, spaces: Spaces) -> list[View]:
        return [*recent_views(self.depth, len(spaces.parts))]


@dataclass(frozen=True, kw_only=True)
class CTWModel(UniversalModel):
    """One context tree over the whole of the recent past, as in MC-AIXI-CTW."""

    name: ClassVar[str] = "ctw"
    is_whole: ClassVar[bool] = False

    max_length: int = 0

    def _views(self, spaces: Spaces) -> list[View]:
        return [whole_history(self.depth)]


@dataclass(frozen=True, kw_only=True)
class ProgramsModel(UniversalModel):
    """Memories and delays alone: it reads the recent past only where a program does."""

    name: ClassVar[str] = "programs"
    is_whole: ClassVar[bool] = False

    depth: int = 0
