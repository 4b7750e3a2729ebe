"""The functions, arguments and attributes of release 0.2.0. Add to this file, but never edit what is here."""
import inspect

import pytest

import relmc

SHARED = {"plugins": (), "progress": None}
SYSTEM = {"max_order": None, "listed": 10, "by_order": False, "structure_function": False, "max_nodes": None}


@pytest.mark.parametrize("name, positional, defaults", [
    *[(name, ["model", "data"], {"data": None, **SHARED})
      for name in ("fit", "fit_parts", "check", "sensitivity", "plan")],
    ("compare", ["models", "data"], {"data": None, **SHARED}),
    ("system", ["structure"], SYSTEM),
])
def test_each_function_keeps_its_arguments(name, positional, defaults):
    signature = inspect.signature(getattr(relmc, name))
    assert name in relmc.__all__
    assert list(signature.parameters)[:len(positional)] == positional
    assert {key: signature.parameters[key].default for key in defaults} == defaults
    signature.bind("first argument alone")
    signature.bind(*positional, any_key_of_an_analysis=1)


def test_the_classes_keep_their_kinds_and_methods():
    for kind, base in [(relmc.Fit, relmc.Result), (relmc.Parts, relmc.Result), (relmc.InputError, ValueError),
                       (relmc.ImproperPosterior, Exception), (relmc.RelmcWarning, UserWarning),
                       (relmc.ConvergenceWarning, relmc.RelmcWarning)]:
        assert issubclass(kind, base)
    for method, arguments in [(relmc.Result.to_dict, []), (relmc.Result.report, ["file"]), (relmc.Fit.summary, []),
                              (relmc.Fit.save, ["folder"]), (relmc.Parts.summary, []), (relmc.Parts.save, ["folder"])]:
        inspect.signature(method).bind("self", **dict.fromkeys(arguments))
        inspect.signature(method).bind("self", *arguments)


def test_results_keep_their_attributes():
    data = {"failures": [3, 5], "exposure": [60, 40], "site": ["a", "b"]}
    parts = relmc.fit_parts("poisson", data, by="site", priors={"rate": "gamma(2, 10)"})
    assert parts.converged and parts.errors == {} and list(parts) == ["a", "b"]
    fit = parts["a"]
    assert fit.converged and fit.warnings == [] and fit.draws["rate"].ndim == 2
    assert {"mean", "sd", "mcse", "rhat", "ess_bulk", "ess_tail", "q2.5", "q5", "q50", "q95", "q97.5"} <= set(
        fit.summary().columns)
    assert relmc.__version__ == fit.to_dict()["version"]
