"""The command's files, and its conduct as a process."""

import csv
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import leadersel as ls
from leadersel.cli import main, outputs

LINKS = "source,target,variance\na,b,1\nb,c,3\n"
COMMAND = [sys.executable, "-m", "leadersel"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and files")


@pytest.fixture(autouse=True)
def links_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("links.csv").write_text(LINKS)


def select(flags):
    return main(["select", "links.csv", "-k", "1", *flags.split()])


def rows(name):
    with open(name, newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


def test_csv_has_a_row_for_each_node():
    assert select("--csv nodes.csv") == 0
    assert rows("nodes.csv") == [
        ["node", "leader", "variance"],
        ["a", "False", "0.5"],
        ["b", "True", "0.0"],
        ["c", "False", "1.5"],
    ]
    assert sorted(os.listdir()) == ["links.csv", "nodes.csv"]


@pytest.mark.parametrize("label", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "＝1+1", " =1"])
def test_a_label_cannot_become_a_formula(label, monkeypatch):
    net = ls.Network.path([1, 1], labels=[label, -5, "x;=1"])
    monkeypatch.setattr("leadersel.cli.inputs.read", lambda _: net)
    assert select("--csv nodes.csv") == 0
    lines = Path("nodes.csv").read_text(encoding="utf-8").splitlines()[1:]
    assert [line.split(",")[0] for line in lines] == [f'"\'{label}"', "-5", '"x;=1"']


def test_a_failed_write_keeps_the_old_file_and_still_prints_the_answer(monkeypatch, capsys):
    def fill_the_disk(table, file):
        file.write("node,")
        raise OSError(28, "No space left on device")

    Path("nodes.csv").write_text("old")
    monkeypatch.setattr(outputs, "_write_csv", fill_the_disk)
    assert select("--csv nodes.csv") == 2
    out, err = capsys.readouterr()
    assert "Total variance" in out
    assert "No space left" in err
    assert Path("nodes.csv").read_text() == "old"
    assert sorted(os.listdir()) == ["links.csv", "nodes.csv"]


@posix_only
def test_replacing_a_file_keeps_its_links_and_permissions():
    Path("real.csv").touch(0o600)
    Path("alias.csv").symlink_to("real.csv")
    assert select("--csv alias.csv") == 0
    assert len(rows("real.csv")) == 4
    assert Path("real.csv").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--csv ./links.csv", "overwrite the input"),
        ("--csv twin.csv", "overwrite the input"),
        ("--importance other.csv --csv other.csv", "overwrite the input"),
        ("--candidates @other.csv --csv other.csv", "overwrite the input"),
        ("--csv missing/nodes.csv", "cannot write"),
        ("--csv .", "folder"),
        ("--plot picture.doc", ".png"),
        ("--plot same.png --csv same.png", "same file"),
    ],
)
def test_a_bad_output_is_refused_before_solving(flags, cause, monkeypatch, capsys):
    os.link("links.csv", "twin.csv")
    Path("other.csv").write_text("a,2\n")
    monkeypatch.setattr(ls, "select", pytest.fail)
    assert select(flags) == 2
    assert cause in capsys.readouterr().err
    assert Path("links.csv").read_text() == LINKS


def test_missing_matplotlib_is_reported_before_solving(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.delitem(sys.modules, "leadersel.plot", raising=False)
    monkeypatch.setattr(ls, "select", pytest.fail)
    assert select("--plot picture.png") == 2
    assert "pip install matplotlib" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("line", "name", "start"),
    [
        ("select links.csv -k 1", "out.png", b"\x89PNG"),
        ("tradeoff links.csv -k 3", "out.SVG", b"<?xml"),
        ("simulate links.csv -k 1 --duration 20", "out.pdf", b"%PDF"),
    ],
)
def test_plot_takes_its_format_from_the_name(line, name, start):
    assert main([*line.split(), "--plot", name]) == 0
    assert Path(name).read_bytes().startswith(start)


def test_standard_input_works_on_an_ascii_terminal():
    done = subprocess.run(
        [*COMMAND, "select", "-", "-k", "1"],
        input=LINKS.replace("b,", "Ō,").encode(),
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert rb"\u014c" in done.stdout


def test_closed_standard_input_is_an_empty_file(monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdin", None)
    assert main(["select", "-", "-k", "1"]) == 2
    sys.stdin.close()
    assert "empty" in capsys.readouterr().err


@posix_only
def test_a_closed_pipe_is_silent_and_files_are_still_written():
    reader, writer = os.pipe()
    os.close(reader)
    line = [*COMMAND, "select", "links.csv", "-k", "1", "--csv", "nodes.csv"]
    done = subprocess.run(line, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
    assert len(rows("nodes.csv")) == 4


@posix_only
def test_long_work_on_a_terminal_shows_a_bar_and_stops_at_ctrl_c():
    screen, terminal = os.openpty()
    line = [*COMMAND, "simulate", "links.csv", "-k", "1", "--duration", "1e6", "--csv", "nodes.csv"]
    with subprocess.Popen(
        line, stderr=terminal, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        os.close(terminal)
        assert b"%" in os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        shown = b""
        while not shown.endswith(b"\n"):
            shown += os.read(screen, 1000)
    os.close(screen)
    assert process.returncode == 130
    assert shown.split()[-2:] == [b"leadersel:", b"interrupted"]
    assert os.listdir() == ["links.csv"]
