"""`cargo install` gives a `sidestep` that needs neither the checkout nor ROS.

Both installs are debug builds that share their dependencies, in a target folder of their own: in
the usual one they would replace the `sidestep` that the other tests run.
"""

import os
import shutil
import subprocess
import tarfile

import pytest

from harness import ROOT, summary

WORK = ROOT / "target/install-test"
# What cargo and its mirrors need, and nothing of ROS.
KEPT = ("HOME", "PATH", "CARGO", "RUSTUP", "RUSTC", "SSL", "XDG", "TMPDIR")


def run(*words, cwd, env):
    result = subprocess.run(list(map(str, words)), cwd=cwd, env=env, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def tool(*words, cwd=WORK, **more):
    env = {name: value for name, value in os.environ.items() if name.startswith(KEPT)}
    return run(*words, cwd=cwd, env=env | {"CARGO_TARGET_DIR": str(WORK / "target")} | more)


@pytest.fixture(scope="module")
def repository():
    """A git repository of the checkout's files, committed or not."""
    folder = WORK / "repository"
    shutil.rmtree(folder, ignore_errors=True)
    listed = tool("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in filter(None, listed.split("\0")):
        if os.path.lexists(ROOT / name):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(ROOT / name, folder / name, follow_symlinks=False)
    author = ["-c", "user.name=Test", "-c", "user.email=test@sidestep.invalid"]
    for words in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "Snapshot"]):
        tool("git", *words, cwd=folder)
    return folder


def use(root, folder):
    """A new user's first commands, with nothing in the environment."""

    def sidestep(*words):
        return run(root / "bin/sidestep", *words, cwd=folder, env={})

    assert "librcl" not in tool("ldd", root / "bin/sidestep")
    sidestep("init", "my.yaml")
    sidestep("check", "my.yaml")
    sidestep("sim", "my.yaml", "--set", "duration=1", "--out", "first")
    sidestep("trial", "my.yaml", "--set", "duration=1", "--runs", 2)
    (folder / "first/report.html").unlink()
    sidestep("report", "first")
    assert summary(folder / "first")["outcome"] == "completed"
    assert "Passed" in (folder / "first/report.html").read_text()


def test_an_install_from_a_git_url_flies(repository, tmp_path):
    commit = tool("git", "rev-parse", "HEAD", cwd=repository).strip()
    install = ["cargo", "install", "--git", repository.as_uri(), "--rev", commit]
    # The tests have no network. Offline, cargo will not clone even a local repository, and online
    # it asks the registry. So it first clones online, for a package that stops it there.
    with pytest.raises(AssertionError, match="could not find `nothing`"):
        tool(*install, "nothing", CARGO_NET_OFFLINE="false")
    # The flights are short, and optimising for them would take most of the time.
    for name in ("control", "geometry", "onboard", "perception", "pilot", "sim"):
        install += ["--config", f"profile.dev.package.sidestep-{name}.opt-level=0"]
    tool(*install, "sidestep", "--locked", "--debug", "--root", tmp_path)
    use(tmp_path, tmp_path)


def test_an_install_from_the_packages_flies(repository, tmp_path):
    shutil.rmtree(WORK / "target/package", ignore_errors=True)
    tool("cargo", "package", "--no-verify", cwd=repository)
    options = []
    for package in (WORK / "target/package").glob("*.crate"):
        with tarfile.open(package) as archive:
            archive.extractall(tmp_path, filter="data")
        name, folder = package.stem.rpartition("-")[0], tmp_path / package.stem
        if name == "sidestep":
            program = folder
        else:  # in place of a registry that holds them
            options += ["--config", f'patch.crates-io.{name}.path="{folder}"']
    # A package has no profiles. With the workspace's, the dependencies are not built again.
    for setting in ("profile.dev.debug=false", "profile.dev.package.libm.opt-level=2"):
        options += ["--config", setting]
    tool("cargo", "install", "--path", program, *options, "--debug", "--root", tmp_path)
    use(tmp_path, tmp_path)
