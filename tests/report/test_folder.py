import json
import os
import signal
import subprocess
import sys
import threading

import pytest

from tsymperturb import InputError
from tsymperturb.report import folder
from tsymperturb.report.folder import MANIFEST, checksum, destination, output_folder

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and links")


def write(out, files, then=lambda: None, **options):
    with output_folder(out, **options) as draft:
        for name, text in files.items():
            (draft / name).parent.mkdir(exist_ok=True)
            (draft / name).write_text(text)
        then()


def state(root):
    """Everything under a folder, hidden files and empty folders too."""
    return {
        path.relative_to(root).as_posix(): path.read_text() if path.is_file() else None
        for path in root.rglob("*")
    }


@pytest.fixture(autouse=True)
def signals_are_heeded():
    """A suite that runs in the background, or under nohup, inherits ignored signals."""
    usual = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
    before = {number: signal.signal(number, handler) for number, handler in usual.items()}
    yield
    for number, handler in before.items():
        signal.signal(number, handler)


@pytest.fixture
def earlier(tmp_path):
    out = tmp_path / "out"
    write(out, {"a.csv": "old", "figures/b.svg": "old"})
    (out / "notes.txt").write_text("mine")
    return out


def test_a_rerun_replaces_its_own_files_and_removes_stale_ones(earlier):
    write(earlier, {"a.csv": "new"})
    found = state(earlier)
    assert found.pop(MANIFEST)
    assert found == {"a.csv": "new", "notes.txt": "mine"}


@pytest.mark.parametrize(
    ("stop", "raised"),
    [
        (lambda: 1 / 0, ZeroDivisionError),
        (lambda: signal.raise_signal(signal.SIGINT), KeyboardInterrupt),
        (lambda: signal.raise_signal(signal.SIGTERM), SystemExit),
    ],
)
@pytest.mark.parametrize("place", ["out", "new/deeper"])
def test_an_error_or_a_signal_changes_nothing(tmp_path, earlier, place, stop, raised):
    before, handler = state(tmp_path), signal.getsignal(signal.SIGTERM)
    with pytest.raises(raised):
        write(tmp_path / place, {"a.csv": "new"}, stop)
    assert state(tmp_path) == before
    assert signal.getsignal(signal.SIGTERM) == handler


@pytest.mark.parametrize("failing", range(6))
def test_a_failure_at_any_move_is_undone(tmp_path, earlier, monkeypatch, failing):
    before, calls, replace = state(tmp_path), iter(range(100)), os.replace

    def locked(source, destination):
        if next(calls) == failing:
            raise PermissionError(13, "In use")
        replace(source, destination)

    monkeypatch.setattr(folder.os, "replace", locked)
    with pytest.raises(InputError, match="In use"):
        write(earlier, {"a.csv": "new", "tables/c.csv": "new"})
    assert state(tmp_path) == before


def test_ctrl_c_during_the_moves_waits_for_them(earlier, monkeypatch):
    replace = os.replace

    def interrupted(source, destination):
        signal.raise_signal(signal.SIGINT)
        replace(source, destination)

    monkeypatch.setattr(folder.os, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write(earlier, {"a.csv": "new", "c.csv": "new"})
    assert state(earlier).keys() == {"a.csv", "c.csv", "notes.txt", MANIFEST}
    assert (earlier / "a.csv").read_text() == "new"


@pytest.mark.parametrize("name", ["notes.txt", "notes.txt/inside.csv"])
def test_a_user_s_file_in_the_way_is_refused_before_the_work(earlier, name):
    with pytest.raises(InputError, match=r"notes\.txt is in the way"):
        write(earlier, {}, pytest.fail, names=[name])


def test_a_clash_that_was_not_announced_is_refused_too(earlier):
    before = state(earlier)
    with pytest.raises(InputError, match="in the way"):
        write(earlier, {"a.csv": "new", "notes.txt": "new"})
    assert state(earlier) == before


@pytest.mark.parametrize("place", ["notes.txt", "notes.txt/out"])
def test_a_file_is_no_folder(earlier, place):
    with pytest.raises(InputError, match="is a file"):
        write(earlier / place, {}, pytest.fail)


def test_edited_results_are_kept(earlier):
    (earlier / "a.csv").write_text("edited")
    (earlier / "figures/b.svg").write_text("edited")
    with pytest.warns(UserWarning, match=r"a-edited-1\.csv"):
        write(earlier, {"a.csv": "new"})
    write(earlier, {"a.csv": "newer"})
    found = state(earlier)
    assert found["a-edited-1.csv"] == found["figures/b.svg"] == "edited"
    assert found["a.csv"] == "newer"


def test_an_input_is_neither_removed_nor_replaced(earlier):
    write(earlier, {"c.csv": "new"}, inputs=[earlier / "a.csv"])
    with pytest.raises(InputError, match="is an input"):
        write(earlier, {"a.csv": "new"}, inputs=[earlier / "a.csv"])
    assert (earlier / "a.csv").read_text() == "old"


def test_a_manifest_reaches_nothing_outside_its_folder(tmp_path, earlier):
    outside = tmp_path / "thesis.txt"
    outside.write_text("mine")
    listed = dict.fromkeys(["../thesis.txt", str(outside)], checksum(outside))
    (earlier / MANIFEST).write_text(json.dumps({"files": listed}))
    write(earlier, {"c.csv": "new"})
    assert outside.read_text() == "mine"


@posix
def test_a_linked_folder_stays_a_link(tmp_path, earlier):
    (tmp_path / "link").symlink_to(earlier)
    write(tmp_path / "link", {"a.csv": "new"})
    assert (tmp_path / "link").is_symlink()
    assert (earlier / "a.csv").read_text() == "new"


def test_it_works_off_the_main_thread(tmp_path):
    thread = threading.Thread(target=write, args=(tmp_path / "out", {"a.csv": "new"}))
    thread.start()
    thread.join()
    assert (tmp_path / "out/a.csv").read_text() == "new"


def test_an_ignored_signal_stays_ignored(earlier):
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    write(earlier, {"a.csv": "new"}, lambda: signal.raise_signal(signal.SIGTERM))
    assert (earlier / "a.csv").read_text() == "new"


KILLED = """
import os, sys
from tsymperturb.report.folder import output_folder
with output_folder(sys.argv[1]) as draft:
    (draft / "half.csv").write_text("half")
    os._exit(9)
"""


@pytest.mark.slow
@pytest.mark.parametrize("made", ["before", "between", "never"])
def test_a_later_run_clears_what_a_killed_one_left(tmp_path, made):
    out = tmp_path / "out"
    if made == "before":
        out.mkdir()
    assert subprocess.run([sys.executable, "-c", KILLED, out]).returncode == 9
    assert list(tmp_path.rglob("half.csv"))
    if made == "between":
        out.mkdir()
    write(out, {"a.csv": "new"})
    assert state(tmp_path).keys() == {"out", "out/a.csv", f"out/{MANIFEST}"}


def test_a_draft_in_use_is_left_alone(tmp_path):
    write(tmp_path / "one", {"a.csv": "1"}, lambda: write(tmp_path / "two", {"a.csv": "2"}))
    assert state(tmp_path).items() >= {"one/a.csv": "1", "two/a.csv": "2"}.items()


def test_clearing_spares_earlier_results_and_whatever_only_looks_like_a_draft(earlier):
    names = [".tsymperturb-0123abcd.part/old/a.csv", ".tsymperturb-notes.part/mine.txt"]
    for name in (*names, ".tsymperturb-4567abcd.part/new/half.csv"):
        (earlier / name).parent.mkdir(parents=True)
        (earlier / name).write_text("kept")
    write(earlier, {"a.csv": "new"})
    assert [name for name, text in sorted(state(earlier).items()) if text == "kept"] == names


def test_a_draft_knows_its_destination(tmp_path):
    with output_folder(tmp_path / "new/out") as draft:
        assert destination(draft / "a.csv") == tmp_path.resolve() / "new/out/a.csv"
    assert destination(tmp_path / "a.csv") == tmp_path / "a.csv"
