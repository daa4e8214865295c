"""Both records are shown before a link is made, and a number that may be a slip is questioned."""

import os
import subprocess
import sys

import pytest

from streams.events.provisional import provisional_number
from tests.support.events import arrived, care, identity, triage

PEOPLE = [
    triage("T1", "10:00", "red"),
    identity("T1", "10:00", family_name="Brandt", sex="female"),
    identity("T9", "10:00", family_name="brandt", sex="male"),
    care("T9", "10:05", disposition="deceased"),
]
WALK_IN = provisional_number("walk-in")


def at_a_terminal(site, typed, *arguments):
    """The exit code of a command whose user types these answers."""
    pty = pytest.importorskip("pty")
    user, terminal = pty.openpty()
    try:
        os.write(user, typed.encode() + b"\x04")
        return subprocess.run(
            [sys.executable, "-m", "streams", *arguments],
            stdin=terminal,
            stdout=subprocess.DEVNULL,
            stderr=terminal,
            env=os.environ | site.env,
            timeout=120,
            check=False,
        ).returncode
    finally:
        os.close(user)
        os.close(terminal)


def test_a_script_is_shown_both_records_and_goes_on(site):
    site.send(*PEOPLE)
    slip = site.run("link", "T1", "T99")
    assert "Brandt" in slip.stderr
    assert "nobody has reported 'T99'" in slip.stderr
    assert "close to it: T9" in slip.stderr
    site.run("retract", slip.stdout.strip())

    shown = site.run("link", "T1", "T9").stderr
    marked = [line.split()[0] for line in shown.splitlines() if line.endswith("DIFFERS")]
    assert marked == ["deceased", "sex"]
    assert "recorded as dead: T9" in shown
    assert site.patients()["T1"]["identifiers"] == ["T1", "T9"]


def test_at_a_terminal_an_unknown_number_needs_a_second_yes(embedded):
    embedded.send(*PEOPLE)
    assert at_a_terminal(embedded, "y\nn\n", "link", "T1", "T99") == 1
    assert at_a_terminal(embedded, "n\n", "link", "T1", "T9") == 1
    assert embedded.patients()["T1"]["identifiers"] == ["T1"]
    assert at_a_terminal(embedded, "y\ny\n", "link", "T1", "T99") == 0
    assert at_a_terminal(embedded, "", "link", "T1", "T9", "--yes") == 0
    assert embedded.patients()["T1"]["identifiers"] == ["T1", "T9", "T99"]


def test_link_unlink_link_undo_leaves_two_people(site):
    site.send(*PEOPLE)
    site.run("link", "T1", "T9")
    site.run("unlink", "T1", "T9")
    again = site.run("link", "T9", "T1").stdout.strip()
    assert list(site.patients()) == ["T1"]
    site.run("retract", again)
    assert list(site.patients()) == ["T1", "T9"]


def test_a_new_tag_is_attached_in_one_step_and_a_taken_one_is_questioned(embedded):
    embedded.send(*PEOPLE, triage(WALK_IN, "10:10", "green"), arrived("STA|77", "10:10", "St Anna"))
    assert at_a_terminal(embedded, "n\n", "link", WALK_IN, "T1") == 1
    assert at_a_terminal(embedded, "", "link", WALK_IN, "T2") == 0
    assert embedded.patients()["T2"]["triage"] == "green"
    embedded.run("unlink", "T2", WALK_IN)
    assert "looks like a number" in embedded.run("link", WALK_IN, "77", "--new").stderr
    assert embedded.patients()["77"]["identifiers"] == ["77", WALK_IN]
    assert "someone has T1" in embedded.run("link", WALK_IN, "T1", "--new", exit_code=1).stderr


@pytest.mark.parametrize("said", [WALK_IN, "no tag"])
def test_a_provisional_number_is_reassigned_linked_and_unlinked(site, said):
    site.send(triage("T1", "10:00", "red"), triage(said, "10:10", "green", source="ED"))
    [number] = set(site.patients()) - {"T1"}
    site.run("link", number, "T1")
    assert list(site.patients()) == ["T1"]
    site.run("unlink", "T1", number)
    assert site.patients()[number]["triage"] == "green"
    taken = site.run("reassign", number, "--source", "ED", "--to", "T1", exit_code=1).stderr
    assert "red" in taken
    assert "in use" in taken
    moved = site.run("reassign", number, "--source", "ED", "--to", "T-01")
    assert "close to it: T1" in moved.stderr
    assert site.patients()["T-01"]["triage"] == "green"
