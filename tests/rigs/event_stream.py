"""The events of a `handset sensors --json stream` that runs in the background."""

import json


class Stream:
    def __init__(self, process):
        self.process = process

    def events(self, kind=None):
        lines = self.process.log().split("\n")[:-1]
        events = [json.loads(line) for line in lines if line.startswith("{")]
        return [event for event in events if "values" in event and kind in (None, event["type"])]

    def wait(self, count, kind=None):
        self.process.wait_for(lambda: len(self.events(kind)) >= count, f"{count} of {kind}")
        return self.events(kind)

    def values(self, count, kind=None):
        return [event["values"] for event in self.wait(count, kind)]
