"""A project folder, driven through the command line."""

from datetime import UTC, datetime, timedelta

from sxfvault.formats.saving import encode_drawing


class Project:
    def __init__(self, root, cli):
        self.root, self.cli = root, cli
        self.clock = datetime(2026, 1, 1, tzinfo=UTC)
        root.mkdir()

    def __truediv__(self, name):
        return self.root / name

    def save(self, name, drawing):
        """Each save is a day after the last. Returns the drawing file's bytes."""
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        self.clock += timedelta(days=1)
        for file, data in encode_drawing(drawing, path.name, self.clock).files.items():
            path.with_name(file).write_bytes(data)
        return data

    def add(self, name, drawing):
        data = self.save(name, drawing)
        assert self.run("scan").code == 0
        return data

    def run(self, *arguments):
        return self.cli("-C", self.root, *arguments)

    def json(self, *arguments):
        outcome = self.run(*arguments, "--json")
        assert outcome.code in (0, 1), outcome.err
        return outcome.json

    def log(self, name):
        return self.json("log", name)["revisions"]

    def groups(self):
        """The names of each drawing."""
        return sorted(sorted(drawing["names"]) for drawing in self.json("status")["drawings"])
