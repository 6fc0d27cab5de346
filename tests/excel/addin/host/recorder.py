"""Stands in for charts, colour scales and page set-up, which pyOpenVBA does not model."""

import json
from functools import cache
from importlib import resources

_SINGULARS = {
    "Excel.Axes": "Excel.Axis",
    "Excel.ChartGroups": "Excel.ChartGroup",
    "Excel.LegendEntries": "Excel.LegendEntry",
    "Excel.SeriesCollection": "Excel.Series",
}


@cache
def _members(kind):
    return {member["name"]: member for member in _types()[kind]["members"]}


@cache
def _types():
    model = resources.files("pyvbaanalysis") / "data" / "excel_host_model.json"
    return json.loads(model.read_text("utf-8"))["types"]


class Recorder:
    """Keeps what it is told, and refuses a member that Excel's type library does not have.

    `made` lists what its methods have created, and `calls` their names and arguments.
    """

    def __init__(self, kind):
        vars(self).update(kind=kind, made=[], calls=[], indexed={})

    def __getattr__(self, name):
        if name not in _members(self.kind):
            raise AttributeError(f"{self.kind} has no {name}")
        member = _members(self.kind)[name]
        returns = member.get("returns")
        if name == "Count":
            return len(self.made)
        if name == "Item":
            return lambda index: self.indexed.setdefault(index, Recorder(returns))
        if member["kind"] == "method" and returns not in _SINGULARS:
            return lambda *given: self._run(name, given, returns)
        assert returns, f"{self.kind}.{name} is read before it is set"
        return vars(self).setdefault(name, Recorder(returns))

    def __setattr__(self, name, value):
        member = _members(self.kind).get(name)
        assert member, f"{self.kind} has no {name}"
        assert member.get("access") != "read-only", f"{self.kind}.{name} is read-only"
        vars(self)[name] = value

    def __call__(self, index=None):
        if index is None:
            return self
        return self.indexed.setdefault(index, Recorder(_SINGULARS[self.kind]))

    def _run(self, name, given, returns):
        self.calls.append((name, *given))
        if not returns:
            return None
        self.made.append(Recorder(returns))
        return self.made[-1]
