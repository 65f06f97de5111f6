"""Watches a run, and notes the tables and values that each stage really reads and writes."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from pipeline.running.stages import execute, run_stage
from pipeline.warehouse import schema

_COMMENT_OR_TEXT = re.compile(r"--[^\n]*|'(?:[^']|'')*'")
_NAME = r"\s+(?:memory\.)?(\w+)"
_WRITTEN = re.compile(r"\b(?:INSERT INTO|UPDATE|CREATE (?:OR REPLACE )?(?:TEMP )?(?:TABLE|VIEW))" + _NAME)
_READ = re.compile(r"\b(?:(?<!DELETE )FROM|JOIN|DESCRIBE|UPDATE)(?=" + _NAME + ")")
_STEP = re.compile(r"(\w+) AS (?:(?:NOT )?MATERIALIZED )?\(")
_CATALOGUE = "SELECT table_name FROM duckdb_tables() UNION SELECT view_name FROM duckdb_views() WHERE NOT internal"


@dataclass
class Use:
    reads: set = field(default_factory=set)
    writes: set = field(default_factory=set)


class _Watched:
    """A connection that shows each statement to a trace."""

    def __init__(self, db, trace):
        self._db, self._trace = db, trace

    def __getattr__(self, name):
        return getattr(self._db, name)

    def execute(self, query, *arguments):
        self._trace.statement(query)
        return self._db.execute(query, *arguments)

    def sql(self, query, **options):
        self._trace.statement(query)
        return self._db.sql(query, **options)


class Trace:
    """`uses` is by stage, and by value for what it takes to work that value out."""

    def __init__(self, request):
        self.uses, self._tables, self._users = defaultdict(Use), set(), []
        execute(request, self._run_stage)
        for use in self.uses.values():
            use.reads = {name for name in use.reads if name in self._tables or name.endswith("()")}

    def statement(self, query):
        use = self.uses[self._users[-1]]
        for statement in _COMMENT_OR_TEXT.sub("", query).split(";"):
            use.writes |= set(_WRITTEN.findall(statement))
            use.reads |= set(_READ.findall(statement)) - set(_STEP.findall(statement))

    def _run_stage(self, stage, run):
        if not isinstance(run.db, _Watched):
            self._watch(run)
        self._tables |= {name for (name,) in run.db._db.execute(_CATALOGUE).fetchall()}
        self._users = [stage.name]
        run_stage(stage, run)

    def _watch(self, run):
        share, background = run.shared, run.workspace.background

        def shared(compute, key):
            name = f"{compute.__name__}()"
            self.uses[self._users[-1]].reads.add(name)
            self._users.append(name)
            try:
                return share(compute, key)
            finally:
                self._users.pop()

        run.shared = shared
        run.workspace.db = _Watched(run.db, self)
        # With nothing in the background, it is plain which stage does what.
        run.prepare = lambda *values: None
        background.start = lambda table, job: job(run.db)

    def undeclared(self, stages):
        """A line for each thing that a stage used without declaring it."""
        writer = {name: stage for stage in reversed(stages) for name in stage.writes}
        tables = {table.name for table in schema.tables()}
        used = {stage: self._use_of(stage, writer) for stage in stages}
        for stage, use in used.items():
            others = [other_use for other, other_use in used.items() if other is not stage]
            for name in sorted(use.reads - set(stage.reads)):
                if name in writer:
                    own = writer[name] is stage
                elif name.endswith("()"):
                    own = name.startswith("_") or not any(name in other.reads for other in others)
                else:
                    own = name in use.writes and name not in tables
                if not own:
                    yield f"{stage.name} reads {name}"
            for name in sorted((use.writes & tables) - set(stage.writes)):
                yield f"{stage.name} writes {name}"

    def _use_of(self, stage, writer):
        """A stage answers for the values that it writes, and for those it asks for that no stage writes."""
        use, waiting = Use(), [stage.name, *(name for name in stage.writes if name.endswith("()"))]
        while waiting:
            its = self.uses[waiting.pop()]
            waiting += [name for name in its.reads - use.reads if name.endswith("()") and name not in writer]
            use.reads |= its.reads
            use.writes |= its.writes
        return use
