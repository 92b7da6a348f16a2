"""One measured figure beside its target, and the table of them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    """``value`` is to be ``at_least`` or ``at_most`` something, or neither if it is only for information."""

    work: str
    value: float
    unit: str = "×"
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""

    def row(self):
        unit = self.unit if self.unit == "×" else f" {self.unit}"
        target, verdict = "", ""
        if self.at_least is not None:
            target, verdict = (
                f"≥ {self.at_least:g}{unit}",
                "met" if self.value >= self.at_least else "**missed**",
            )
        if self.at_most is not None:
            target, verdict = (
                f"≤ {self.at_most:g}{unit}",
                "met" if self.value <= self.at_most else "**missed**",
            )
        value = f"{self.value:,.0f}" if abs(self.value) >= 1000 else f"{self.value:.3g}"
        return f"| {self.work} | {target} | {value}{unit} | {verdict} | {self.detail} |"


HEADER = "| Work | Target | Measured | Result | Detail |\n| --- | --- | --- | --- | --- |"
