"""Work counted in steps, so that a verdict repeats on any machine."""


class OverBudget(Exception):
    """An oracle has used the work that it is allowed, and must answer undecided."""


class Budget:
    def __init__(self, steps: int) -> None:
        self.steps = self.left = steps

    def spend(self, steps: int = 1) -> None:
        self.left -= steps
        if self.left < 0:
            raise OverBudget
