"""How files are compressed, joined and cached."""

import asyncio
import gzip
import tempfile
from pathlib import Path

from tornado.testing import AsyncHTTPTestCase
from tornado.web import Application

from hpwidgets.app.assets import asset_addresses
from hpwidgets.app.assets.handler import AssetHandler
from hpwidgets.app.assets.store import Assets

SCRIPT = "const λ = 1;\n" * 200


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text.encode())


def content(assets, name):
    return asyncio.run(assets.get(name)).plain.decode()


class TestAnswers(AsyncHTTPTestCase):
    def get_app(self):
        home = tempfile.TemporaryDirectory()
        self.addCleanup(home.cleanup)
        self.folder = Path(home.name)
        write(self.folder, {"web/a.js": SCRIPT, "web/b.png": "picture", "web/gone.css": "", "marks.csv": ""})
        self.assets = Assets([self.folder / "web"], [])
        return Application([(r"/(?P<version>\w+)/(?P<name>.+)", AssetHandler, {"assets": self.assets})])

    def ask(self, name="a.js", encoding="gzip, deflate", version=None, method="GET", **headers):
        path = f"/{version or self.assets.version}/static/{name}"
        headers["Accept-Encoding"] = encoding
        return self.fetch(path, method=method, headers=headers, decompress_response=False)

    def test_text_is_compressed_for_those_who_take_it(self):
        for encoding in ["gzip", "br, GZIP;q=0.5", "gzip, deflate"]:
            answer = self.ask(encoding=encoding)
            assert gzip.decompress(answer.body).decode() == SCRIPT
            assert answer.headers["Content-Encoding"] == "gzip"
            assert answer.headers["Content-Type"] == "text/javascript; charset=utf-8"
        for encoding in ["identity", "br", "gzip;q=0", "gzip; q=0.0, br"]:
            answer = self.ask(encoding=encoding)
            assert answer.body.decode() == SCRIPT
            assert answer.headers["Vary"] == "Accept-Encoding"
        assert self.ask("b.png").body == b"picture"

    def test_only_the_current_version_is_kept_for_good(self):
        assert "immutable" in self.ask().headers["Cache-Control"]
        assert self.ask(version="earlier").headers["Cache-Control"] == "no-cache"

    def test_a_tag_names_one_encoding_of_a_file(self):
        known = {"If-None-Match": self.ask().headers["Etag"]}
        assert self.ask(**known).code == 304
        assert self.ask(encoding="identity", **known).code == 200

    def test_head_and_range(self):
        whole, head, part = self.ask(), self.ask(method="HEAD"), self.ask(Range="bytes=0-9")
        assert (head.body, int(head.headers["Content-Length"])) == (b"", len(whole.body))
        assert (part.code, part.body) == (200, whole.body)

    def test_other_names_are_not_found(self):
        (self.folder / "web/gone.css").unlink()
        for name in ["missing.js", "gone.css", "../marks.csv"]:
            assert self.ask(name).code == 404


def test_the_version_follows_the_files(tmp_path):
    write(tmp_path, {"a.js": "1"})
    before = Assets([tmp_path], []).version
    assert Assets([tmp_path], []).version == before
    write(tmp_path, {"a.js": "22"})
    assert Assets([tmp_path], []).version != before


def test_an_earlier_folder_hides_a_later_one(tmp_path):
    write(tmp_path, {"ours/a.js": "ours", "theirs/a.js": "theirs"})
    assert content(Assets([tmp_path / "ours", tmp_path / "theirs"], []), "static/a.js") == "ours"


def test_a_crowd_shares_one_copy(tmp_path):
    write(tmp_path, {"a.js": SCRIPT})
    assets = Assets([tmp_path], [])

    async def crowd():
        return await asyncio.gather(*(assets.get("static/a.js") for _ in range(20)))

    assert len(set(map(id, asyncio.run(crowd())))) == 1


def test_the_file_unused_for_longest_is_forgotten(tmp_path):
    write(tmp_path, dict.fromkeys(["a.png", "b.png", "c.png"], "old"))
    assets = Assets([tmp_path], [], kept_bytes=6)
    for name in "abac":
        content(assets, f"static/{name}.png")
    write(tmp_path, dict.fromkeys(["a.png", "b.png"], "new"))
    assert [content(assets, f"static/{name}.png") for name in "ab"] == ["old", "new"]


def test_a_bundle_holds_the_chunks_that_voila_starts_with(tmp_path):
    write(tmp_path, {"voila.js": "x.e(7),x.e(12),x.e(99)", **{f"{n}.voila.js": f"c{n}" for n in (7, 8, 12)}})
    assert content(Assets([tmp_path], []), "bundles/voila.js") == "c7\n;c12"


def test_another_server_keeps_its_own_addresses():
    assert asset_addresses({}, "/user/ada/") == {}
