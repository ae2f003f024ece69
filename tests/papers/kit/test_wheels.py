"""The real pip chooses among tiny wheels, for other computers than this one."""

import pytest

from rds_papers.kit.wheels import fetch_wheels, longest_path


@pytest.fixture
def fetched(tmp_path, shelf, wheel):
    for name in ("backend", "pip"):
        wheel(shelf, name, "1")
    wheel(shelf, "editables", "0.5")

    def fetch(system, python, needs, pins):
        declared = f'[build-system]\nrequires = ["backend"]\n[project]\ndependencies = {needs}\n'
        (tmp_path / "pyproject.toml").write_text(declared)
        (tmp_path / "requirements.txt").write_text("# pins\n" + "\n".join(pins))
        fetch_wheels(tmp_path, system, python, tmp_path / "wheels")
        names = {path.stem.removesuffix("-py3-none-any") for path in tmp_path.glob("wheels/*")}
        installers = {"backend-1", "editables-0.5", "pip-1"}
        assert installers <= names
        return names - installers

    return fetch


def test_conditions_are_judged_for_the_laptop_and_for_each_release(fetched, shelf, wheel):
    needs = ["pty; os_name == 'nt'", "posix; os_name != 'nt'", "soup"]
    needs += ["asked; extra == 'lab'", "unasked; extra == 'test'"]
    wheel(shelf, "app", "1", needs)
    for name in ("app", "posix", "asked", "unasked", "soup"):
        wheel(shelf, name, "2")
    wheel(shelf, "soup", "1")
    for tag in ("cp313-cp313-win_amd64", "cp311-cp311-win_amd64", "cp313-cp313-linux_x86_64"):
        wheel(shelf, "pty", "1", tag=tag)
    pins = ["app==1", "soup==1 ; python_full_version < '3.13.5'"]
    pins += ["soup==2 ; python_full_version >= '3.13.5'"]
    expected = {"app-1", "asked-2", "pty-1-cp313-cp313-win_amd64", "soup-1", "soup-2"}
    assert fetched("windows", "3.13", ["App[lab]"], pins) == expected


def test_a_kit_for_macos_serves_both_processors(fetched, shelf, wheel):
    for version in "12":
        for tag in ("macosx_11_0_arm64", "macosx_14_0_arm64", "macosx_10_15_x86_64"):
            wheel(shelf, "fast", version, tag=f"cp312-cp312-{tag}")
    pins = ["fast==1 ; platform_machine == 'x86_64'", "fast==2 ; platform_machine != 'x86_64'"]
    assert fetched("macos", "3.12", ["fast"], pins) == {
        "fast-1-cp312-cp312-macosx_10_15_x86_64",
        "fast-2-cp312-cp312-macosx_11_0_arm64",  # the one for macOS 14 would shut out macOS 13
    }


def test_a_wheel_for_a_newer_linux_is_not_taken_and_the_failure_is_explained(fetched, shelf, wheel):
    wheel(shelf, "fast", "1", tag="cp311-cp311-manylinux_2_34_x86_64")
    with pytest.raises(OSError, match="Packing needs the internet"):
        fetched("linux", "3.11", ["fast"], [])


def test_the_longest_path_is_the_one_after_installing(tmp_path, wheel):
    code = wheel(tmp_path, "a", "1", files=["a/" + "x" * 40])
    data = wheel(tmp_path, "b", "1", files=["b-1.data/data/share/" + "x" * 70])
    assert longest_path([code]) == len("/.venv/Lib/site-packages/a/") + 40
    assert longest_path([data, code]) == len("/.venv/share/") + 70
