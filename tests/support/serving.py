"""`trochos serve` in a process of its own, and a client that does what the page's script does."""

import base64
import http.client
import json
import re
import signal
import threading
from contextlib import contextmanager, suppress

import psutil
from processes import PATIENCE, finished, started

WISH = {"ratio": "20", "diameter": "100", "torque": "30", "kind": "cycloidal", "material": "steel", "discs": 1}


class Client:
    def __init__(self, process, follows=True):
        self.process, self.panels, self._news = process, {}, threading.Condition()
        self.address = re.search(r"http://\S+", process.stdout.readline() or process.stderr.read())[0]
        self.port = int(self.address.split(":")[2].strip("/"))
        if follows:
            threading.Thread(target=self._follow, daemon=True).start()
            self.until(lambda panels: "status" in panels)

    def until(self, condition):
        """The panels, once they meet a condition."""
        with self._news:
            assert self._news.wait_for(lambda: condition(self.panels), PATIENCE), "it never happened"
            return self.panels

    def request(self, method, path, body=None, **headers):
        """The status, the content and the headers."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port)
        connection.request(method, path, body, {name.replace("_", "-"): value for name, value in headers.items()})
        response = connection.getresponse()
        found = response.status, response.read(), response.headers
        connection.close()
        return found

    def post(self, action, **values):
        kind = {"Content_Type": "application/json"}
        status, body, _ = self.request("POST", f"/actions/{action}", json.dumps(values), **kind)
        assert status == 200, body
        return json.loads(body)

    def act(self, action, **values):
        """Returns the refusal, if any, once the panels show the effect."""
        answer = self.post(action, **values)
        self.until(lambda panels: panels["status"]["serial"] >= answer["serial"])
        return answer.get("error")

    def edit(self, key, typed):
        return self.act("edit", key=key, typed=str(typed))

    def until_current(self, *parts):
        return self.until(lambda now: not {*parts} & {*now["status"]["awaited"]} and not now["view"]["is_preview"])

    def errand(self, action, **values):
        assert self.act(action, **values) is None
        return self.until(lambda panels: not panels["errand"]["is_running"])["errand"]

    def upload(self, files, is_new=True):
        """Returns the refusal, if any."""
        before = self.panels["text"]
        packed = [[name, base64.b64encode(content).decode()] for name, content in files.items()]
        if not (error := self.errand("upload", files=packed, wish=WISH, is_new=is_new)["error"]):
            self.until(lambda panels: panels["text"] != before)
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
                    with self._news:
                        self.panels = self.panels | json.loads(line[6:])
                        self._news.notify_all()


@contextmanager
def served(*arguments, port=0, follows=True, **options):
    """It must end quietly, and have had no fault to report."""
    process = started("serve", *arguments, "--port", port, "--no-browser", **options)
    try:
        yield Client(process, follows)
    finally:
        process.send_signal(signal.SIGTERM)
        _, _, errors = finished(process)
        print(errors, end="")
    assert errors == ""
