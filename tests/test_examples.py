"""Every public function, class and method says what goes in and out, with an example that runs."""

import doctest
import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest

import rds_core as rds

API_PAGE = Path(__file__).parents[1] / "docs" / "api.md"


def public_functions_and_classes():
    """Those of ``rds_core`` and of the modules for notebooks, by the name that a user types."""
    listed = re.findall(r"^\| `(rds_\w+\.\w+)` \|", API_PAGE.read_text(encoding="utf-8"), re.M)
    found = {}
    for module in [rds, *map(import_module, listed)]:
        for name in module.__all__:
            if callable(thing := getattr(module, name)):
                found[f"{module.__name__}.{name}"] = thing
    return found


def public_methods(things):
    """The methods that these classes define themselves. A property is not a method."""
    found = {}
    for class_name, thing in things.items():
        if inspect.isclass(thing):
            for name in vars(thing):
                member = getattr(thing, name, None)
                is_method = inspect.isfunction(member) or inspect.ismethod(member)
                if is_method and not name.startswith("_"):
                    found[f"{class_name}.{name}"] = member
    return found


PUBLIC = public_functions_and_classes()
PUBLIC |= public_methods(PUBLIC)


def docstring(name):
    """Its own docstring, not one that it inherits."""
    return inspect.cleandoc(PUBLIC[name].__doc__ or "")


def arguments(thing):
    if inspect.isclass(thing) and not inspect.isfunction(thing.__init__):
        return []  # an exception that takes whatever Python's own take
    return [name for name in inspect.signature(thing).parameters if name != "self"]


def described(text):
    """The names under ``Args:`` and ``Attributes:``. One entry may have several: ``a, b: ...``."""
    names = []
    for section in re.findall(r"^(?:Args|Attributes):\n((?: {4}.*\n?)+)", text, re.M):
        for entry in re.findall(r"^ {4}(\*{0,2}\w+(?:, \*{0,2}\w+)*):\s+\S", section, re.M):
            names += re.findall(r"\w+", entry)
    return names


class Runner(doctest.DocTestRunner):
    """Skips an example whose third-party data are absent. conftest.py forbids downloads."""

    def report_unexpected_exception(self, out, test, example, exc_info):
        if isinstance(exc_info[1], rds.DataUnavailable):
            pytest.skip(f"the example needs third-party data. {exc_info[1]}")
        super().report_unexpected_exception(out, test, example, exc_info)


@pytest.fixture(scope="module")
def shared_store(tmp_path_factory):
    """Several examples simulate the same trials, which are then computed only once."""
    return tmp_path_factory.mktemp("store")


def test_functions_classes_and_methods_are_all_found():
    some = {"rds_core.recruit", "rds_core.Network.from_networkx", "rds_papers.khan2018.PaperGrid"}
    assert some <= set(PUBLIC)


@pytest.mark.parametrize("name", PUBLIC)
def test_the_arguments_and_the_result_are_described(name):
    thing, text = PUBLIC[name], docstring(name)
    missing = [argument for argument in arguments(thing) if argument not in described(text)]
    assert missing == [], "describe these under Args: or Attributes:"
    if not inspect.isclass(thing):
        gives_nothing = inspect.signature(thing).return_annotation in (None, "None")
        assert gives_nothing or "\nReturns:\n" in text, "describe the result under Returns:"


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_runs(name, tmp_path, monkeypatch, shared_store):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RDS_CORE_CACHE", str(shared_store))
    monkeypatch.setenv("RDS_CORE_JOBS", "1")  # starting processes takes longer than an example
    module = inspect.getmodule(PUBLIC[name])
    # An example must run as pasted. Only reference.py, to stay short, lists its imports once.
    names = dict(vars(module)) if module.__name__ == "rds_core.reference" else {}
    test = doctest.DocTestParser().get_doctest(docstring(name), names, name, module.__file__, None)
    assert test.examples, "add an example"
    if name.split(".")[:2] in (["rds_core", each] for each in rds.__all__):
        assert test.examples[0].source == "import rds_core as rds\n"

    report = []
    runner = Runner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    if runner.run(test, out=report.append).failed:
        pytest.fail("".join(report), pytrace=False)
