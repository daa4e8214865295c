"""The list of commands. Each is imported only when it runs, which keeps `--help` quick."""

import os
import sys
from importlib import import_module
from typing import Any

import click

from streams import __version__
from streams.cli.options import site_options
from streams.cli.terminal import harmless
from streams.errors import Ambiguous, TagtrailError

# By heading: the command, its module in this folder, and its line in the help.
COMMANDS = {
    "Start": {
        "demo": ("demo", "Play a simulated exercise into a live board."),
        "serve": ("serve", "Serve the board and the API."),
        "ingest": ("ingest", "Load files in any format that Tagtrail reads."),
        "incident": ("setup", "Set up an incident, its places and its milestones."),
    },
    "Track": {
        "incidents": ("listing", "List the incidents."),
        "patients": ("listing", "List patients: now, at a moment, or as known then."),
        "patient": ("patient", "Show one patient's path and history."),
        "alerts": ("alerts", "List what needs attention."),
        "loads": ("loads", "List the files and uploads that were loaded."),
        "rejects": ("loads", "List input that could not be read."),
    },
    "Correct": {
        "undo": ("loads", "Take back a load."),
        "mend": ("correct", "Put right, or clear, what is recorded of a patient."),
        "link": ("correct", "Say that two identifiers are one person."),
        "unlink": ("correct", "Say that two identifiers are two people."),
        "retract": ("correct", "Take back an event, or a retraction."),
        "reassign": ("correct", "Move one source's events under a tag to a new tag."),
        "acknowledge": ("alerts", "Say that an alert is taken care of."),
    },
    "Review": {
        "query": ("query", "Run a named analysis, or SQL."),
        "report": ("report", "Write the after-action report."),
        "replay": ("replay", "Show the changes again, in order."),
        "export": ("export", "Write an incident in another format."),
    },
    "Operate": {
        "worker": ("worker", "Run a Kafka worker."),
        "token": ("token", "Issue, list and revoke access tokens."),
        "validate": ("validate", "Explain what is wrong with a partner's message."),
        "simulate": ("simulate", "Write a seeded incident as events."),
        "rebuild": ("rebuild", "Make derived state afresh from the journal."),
        "purge": ("purge", "Erase an incident."),
    },
}
_MODULES = {name: entry[0] for group in COMMANDS.values() for name, entry in group.items()}


class _Root(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            return None
        command: click.Command = getattr(
            import_module(f"streams.cli.{_MODULES[cmd_name]}"), cmd_name
        )
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, commands in COMMANDS.items():
            with formatter.section(heading):
                formatter.write_dl([(f"{name:11}", text) for name, (_, text) in commands.items()])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except Ambiguous as error:
            raise click.UsageError(harmless(str(error))) from None
        except TagtrailError as error:
            raise click.ClickException(harmless(str(error))) from None
        except BrokenPipeError:
            # The reader, such as `head`, has enough. Keep Python from flushing into it on exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(0)
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(harmless(f"{place}{error.strerror or error}")) from None


@click.group(cls=_Root, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="tagtrail")
@site_options(everything=True)
def tagtrail() -> None:
    """Track patients through a mass-casualty incident, an evacuation or an exercise.

    Every setting below is also a variable, such as TAGTRAIL_DATA, and may follow the command.
    """


def main() -> None:
    tagtrail(prog_name="tagtrail")
