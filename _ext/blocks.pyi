from .._support.arrays import Floats, Ints
from .level import Level
from .stop import Stop

class Blocks:
    level: Level
    labels: Ints
    sizes: Ints
    pattern: Floats
    floors: Ints
    def __init__(
        self,
        level: Level,
        labels: Ints,
        pattern: Floats,
        floors: Ints,
        stop: Stop | None,
        field: Floats | None = None,
    ) -> None: ...
    @property
    def score(self) -> float: ...
    @property
    def shortage(self) -> int: ...
    def z_scores(self) -> Floats: ...
    def best_gains(self, stop: Stop | None) -> Floats: ...
