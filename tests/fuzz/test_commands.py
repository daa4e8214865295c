"""Changed inputs through the commands: no traceback, then or in any later read or export."""

import json
from functools import partial

import pytest

from streams.cli.export.command import EVENTS, MESSAGES
from streams.cli.export.tables import TABLES
from tests.fuzz.corpus import KINDS, MAPPED_LIST, mutated, seeds_of
from tests.fuzz.rounds import ROUNDS, long_enough, outcomes
from tests.support.site import Site

ZONE = "--tz", "Europe/Berlin"
MOMENT = "2026-05-02T08:40:00Z"

pytestmark = long_enough


class Trial:
    """Inputs into a journal of their own, through the commands."""

    def __init__(self, folder, chance):
        self.folder, self.chance, self.site = folder, chance, Site(folder)

    def files(self, kind, data):
        """The arguments that name `data` as an input."""
        path = self.folder / f"input-{len(list(self.folder.glob('input-*')))}"
        path.write_bytes(data)
        if kind != "mapping":
            return [path]
        (listed := self.folder / "list.csv").write_text(MAPPED_LIST)
        return [listed, "--map", path]

    def mutated(self, kind, seed):
        return self.files(kind, mutated(kind, seed, self.chance))

    def ingest(self, files, *more):
        """Returns how many events were accepted. Whatever else happens, the user is told."""
        arguments = "ingest", *files, "--incident", "a7", *ZONE, "--format", "json", *more
        result = self.site.run(*arguments, exit_code=None)
        assert result.exit_code in (0, 1), result.stderr
        assert bool(result.exit_code) == (
            any(word in result.stderr for word in ("Rejected: ", "Partly stored: ", "Error: "))
        )
        return sum(each.get("accepted", 0) for each in json.loads(result.stdout or "[]"))

    def validate(self, path):
        result = self.site.run("validate", path, *ZONE, "--format", "json", exit_code=None)
        findings = json.loads(result.stdout)
        assert all(each["text"] for each in findings)
        assert result.exit_code == any(each["severity"] == "error" for each in findings)

    def read(self):
        patients = list(self.site.patients())
        for name in self.chance.sample(patients, min(2, len(patients))):
            if "\0" not in name:  # no command line can hold it
                self.site.run("patient", "--", name)
        views = ["alerts"], ["replay"], ["rejects"], ["incident", "show"]
        views += ["patients", "--at", MOMENT], ["patients", "--known-at", MOMENT]
        self.site.run(*self.chance.choice(views))
        return patients

    def export(self, format_, patients):
        """What is exported for another tracker must reach it whole."""
        output, options = self.folder / f"export-{format_}", []
        if format_ in MESSAGES:
            own = ("--envelope", "none", "de1", "de2") if format_ == "tep" else None
            flag, *choices = own or ("--syntax", "json", "xml")
            options = [flag, self.chance.choice(choices)]
        elif format_ in TABLES and self.chance.random() < 0.3:
            options = ["--deidentify"]
        self.site.run("export", "--as", format_, "--output", output, *options)
        if format_ not in TABLES and patients:
            other = Site(self.folder / f"elsewhere-{format_}")
            other.run("ingest", output)
            if format_ in EVENTS:
                assert other.patients() == self.site.patients()
            else:
                assert len(other.patients()) == len(patients)


def _attempt(kind, folder, chance):
    trial = Trial(folder, chance)
    seed = chance.choice(seeds_of(kind))
    if chance.random() < 0.3:  # then the changed input is a second edition
        trial.ingest(trial.files(kind, KINDS[kind].save(seed)))
    files = trial.mutated(kind, seed)
    if kind == "mapping" or chance.random() < 0.2:
        trial.ingest(files, "--dry-run", "--save-map", trial.folder)
    trial.validate(files[0])
    if trial.ingest(files):
        patients = trial.read()
        trial.export(chance.choice(MESSAGES), patients)
        trial.export(chance.choice([*EVENTS, *TABLES]), patients)


@pytest.mark.parametrize("kind", KINDS)
def test_a_changed_input_breaks_no_command(tmp_path, kind):
    outcomes(tmp_path, f"{kind} commands", 1 + ROUNDS // 25, partial(_attempt, kind))


def test_changed_inputs_of_all_kinds_in_one_incident_break_no_table_and_no_analysis(tmp_path):
    def attempt(folder, chance):
        trial = Trial(folder, chance)
        for kind in KINDS:
            trial.ingest(trial.mutated(kind, chance.choice(seeds_of(kind))))
        patients = trial.read()
        for format_ in *EVENTS, *TABLES:
            trial.export(format_, patients)
        trial.site.run("report", "--output", folder / "report.html")
        counted = trial.site.json("query", "--sql", "SELECT count() AS n FROM patients")
        assert counted == [{"n": len(patients)}]

    outcomes(tmp_path, "all", 1 + ROUNDS // 200, attempt)
