"""Recompute the validation page: `python -m validation docs/validation.md`."""

import os
import sys
from pathlib import Path
from string import Template

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from validation.tables import TABLES

found = {}
for name, table in TABLES.items():
    print(name, flush=True)
    head, *rows = table()
    lines = [head, ["---"] * len(head), *rows]
    found[name] = "\n".join(f"| {' | '.join(line)} |" for line in lines)
page = Template(Path(__file__).with_name("page.md").read_text("utf-8"))
Path(sys.argv[1]).write_text(page.substitute(found), "utf-8")
