"""A small server with a lesson that waits for a file named ``go``, and plain HTTP clients to visit it."""

import re
import sys
from http.client import HTTPConnection
from http.cookies import SimpleCookie
from urllib.parse import urlsplit

from tests.browser.harness import Server, write_notebook

LESSON = "/voila/render/query.ipynb"
HELD = "/voila/render/held.ipynb"
# One core, so two lessons start at once on any machine.
COMMAND = """
import sys
from hpwidgets.app import cli
from hpwidgets.app.room import capacity
capacity.cores = lambda: 1
cli.main(["--no-browser", "--port", "0", "--lessons", ".", *sys.argv[1:]])
"""


class Visitor:
    def __init__(self, server):
        self.server, self.cookies, self.pages = server, SimpleCookie(), []

    def send(self, path, method="GET", body=None, **headers):
        connection = HTTPConnection(urlsplit(self.server.url).netloc, timeout=60)
        cookies = "; ".join(f"{name}={cookie.coded_value}" for name, cookie in self.cookies.items())
        connection.request(method, path, body, {"Cookie": cookies, **headers})
        response = connection.getresponse()
        response.leave = connection.close
        for line in response.headers.get_all("Set-Cookie", []):
            self.cookies.load(line)
        return response

    def join(self):
        assert self.send(f"/?code={code_of(self.server)}").status == 303
        return self

    def read(self, response):
        text = response.read().decode()
        self.pages.append(re.search(r'"kernelId": "(.*?)"', text)[1])
        return text

    def close_pages(self):
        while self.pages:
            xsrf = {"X-XSRFToken": self.cookies["_xsrf"].value}
            assert self.send(f"/voila/api/shutdown/{self.pages.pop()}", "POST", **xsrf).status == 204


def code_of(server):
    return re.search(r"^Join code: (\w{4}-\w{4})$", server.log, re.MULTILINE)[1]


def start(home, *arguments):
    write_notebook(home / "query.ipynb", "import os\nprint('query:' + os.environ['QUERY_STRING'] + ':end')")
    write_notebook(home / "held.ipynb", "import os, time\nwhile not os.path.exists('go'): time.sleep(0.05)")
    (home / "damaged.ipynb").write_text("{")
    return Server([sys.executable, "-c", COMMAND, *arguments], home)
