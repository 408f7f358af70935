"""How every benchmark prints its figures."""


class Report:
    """Rows of measurements, each with its target if it has one."""

    def __init__(self, title: str) -> None:
        self.missed = 0
        print(f"\n{title}\n{'=' * len(title)}", flush=True)

    def row(self, name: str, figure: str, target: str = "", met: bool = True) -> None:
        verdict = f"{'met' if met else 'MISSED'}: {target}" if target else ""
        self.missed += not met
        print(f"{name:<42} {figure:<46} {verdict}".rstrip(), flush=True)

    def skip(self, name: str, reason: str) -> None:
        self.row(name, f"skipped: {reason}")

    def status(self) -> int:
        """The benchmark's exit status: 1 if a target was missed."""
        return 1 if self.missed else 0
