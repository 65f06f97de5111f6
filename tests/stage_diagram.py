"""Draws the diagram in docs/architecture.md from what the stages declare."""

import re
from pathlib import Path

from pipeline.running.stages import STAGES

PAGE = Path(__file__).resolve().parents[1] / "docs" / "architecture.md"


def render():
    lines, ancestors = ["```mermaid", "flowchart TD"], {}
    for position, stage in enumerate(STAGES):
        sources = [earlier.name for earlier in STAGES[:position] if stage.needs(earlier)]
        indirect = {name for source in sources for name in ancestors[source]}
        ancestors[stage.name] = indirect | set(sources)
        if direct := [source for source in sources if source not in indirect]:
            lines.append(f"    {' & '.join(direct)} --> {stage.name}")
    return "\n".join([*lines, "```"])


if __name__ == "__main__":
    PAGE.write_text(re.sub(r"(?s)```mermaid.*?```", render(), PAGE.read_text(encoding="utf-8")), encoding="utf-8")
