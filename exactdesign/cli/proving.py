"""The commands that judge what the user brings."""

from .options import Command, file_argument

COMMANDS = [
    Command(
        "verify",
        "enclose a design's efficiencies over the whole domain",
        "design.csv --domain square --degree 2 --certificate proof.json",
        "domain degree model columns weights sheet require criterion compare tolerance "
        "time-limit certificate plot",
        file_argument("the design"),
    ),
    Command(
        "check",
        "replay certificates and print what each proves",
        "proof.json",
        "",
        ("certificates", {"metavar": "CERTIFICATE", "nargs": "+", "help": "a file or a folder"}),
    ),
]
