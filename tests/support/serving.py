"""`trochos serve` in a process of its own, and a client that does what the page's script does."""

import base64
import http.client
import json
import re
import signal
import threading
from contextlib import contextmanager, suppress

import psutil
from processes import finished, started, wait_until

WISH = {"ratio": "20", "diameter": "100", "torque": "30", "kind": "cycloidal", "material": "steel", "discs": 1}


class Client:
    def __init__(self, process):
        self.process, self.panels = process, {}
        self.address = re.search(r"http://\S+", process.stdout.readline() or process.stderr.read())[0]
        self.port = int(self.address.split(":")[2].strip("/"))
        threading.Thread(target=self._follow, daemon=True).start()
        wait_until(lambda: "status" in self.panels)

    def request(self, method, path, body=None, **headers):
        """The status, the content and the headers."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port)
        connection.request(method, path, body, {name.replace("_", "-"): value for name, value in headers.items()})
        response = connection.getresponse()
        found = response.status, response.read(), response.headers
        connection.close()
        return found

    def act(self, action, **values):
        """Returns the refusal, if any, once the panels show the effect."""
        status, body, _ = self.request(
            "POST", f"/actions/{action}", json.dumps(values), Content_Type="application/json"
        )
        assert status == 200, body
        answer = json.loads(body)
        wait_until(lambda: self.panels["status"]["serial"] >= answer["serial"])
        return answer.get("error")

    def edit(self, key, typed):
        return self.act("edit", key=key, typed=str(typed))

    def until_current(self, *parts):
        wait_until(lambda: not {*parts} & {*self.panels["status"]["awaited"]} and not self.panels["view"]["is_preview"])
        return self.panels

    def errand(self, action, **values):
        assert self.act(action, **values) is None
        wait_until(lambda: not self.panels["errand"]["is_running"])
        return self.panels["errand"]

    def upload(self, files, is_new=True):
        """Returns the refusal, if any."""
        before = self.panels["text"]
        packed = [[name, base64.b64encode(content).decode()] for name, content in files.items()]
        if not (error := self.errand("upload", files=packed, wish=WISH, is_new=is_new)["error"]):
            wait_until(lambda: self.panels["text"] != before)
        return error

    def workers(self, jobs=""):
        children = psutil.Process(self.process.pid).children()
        with suppress(psutil.Error):
            return [one for one in children if jobs in " ".join(one.cmdline())]
        return []

    def _follow(self):
        connection = http.client.HTTPConnection("127.0.0.1", self.port)
        connection.request("GET", "/events")
        with suppress(OSError, http.client.HTTPException):
            for line in connection.getresponse():
                if line.startswith(b"data: "):
                    self.panels = self.panels | json.loads(line[6:])


@contextmanager
def served(*arguments, port=0, **options):
    """It must end quietly, and have had no fault to report."""
    process = started("serve", *arguments, "--port", port, "--no-browser", **options)
    try:
        yield Client(process)
    finally:
        process.send_signal(signal.SIGTERM)
        _, _, errors = finished(process)
        print(errors)
    assert errors == ""
