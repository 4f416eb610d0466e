import sys

import pytest

from hydromkt.cli import main


@pytest.fixture
def cli(monkeypatch, capsys):
    """Run the command line in this process, for (exit status, all that it printed)."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["hydromkt", *map(str, arguments)])
        with pytest.raises(SystemExit) as exit:
            main()
        return exit.value.code, "".join(capsys.readouterr())

    return run
