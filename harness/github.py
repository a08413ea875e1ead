"""A stand-in for GitHub on loopback: one repository with one branch, and no tag or release."""

from base64 import b64encode
from hashlib import sha1
from io import BytesIO
from pathlib import Path, PurePosixPath
import subprocess
from typing import Self
from zipfile import ZipFile

from aiohttp import web
from aiohttp.typedefs import Handler

from .instance import ROOT, Instance

REPOSITORY = "example/nec_display"
LINK = f"https://github.com/{REPOSITORY}"
BRANCH = "main"
# While its catalog is empty, the Marketplace shows no button to add a repository.
_THEME = {
    "full_name": "example/theme",
    "description": "A theme",
    "etag_repository": "theme",
    "last_commit": "0000000",
    "last_fetched": 1796083200.0,
    "last_updated": "2026-12-01T00:00:00Z",
    "manifest": {},
}


def working_tree() -> dict[str, bytes]:
    """Return the files that a commit of everything would hold."""
    command = ("git", "-C", ROOT, "ls-files", "-z", "--cached", "--others", "--exclude-standard")
    paths = subprocess.check_output(command, text=True).split("\0")
    return {path: (ROOT / path).read_bytes() for path in paths if (ROOT / path).is_file()}


class GitHub:
    """A server with GitHub's endpoints. Use `async with`. Changing `files` simulates a push."""

    def __init__(self, files: dict[str, bytes]) -> None:
        """Store the repository's files."""
        self.files = files
        # The requested paths that this server does not implement.
        self.not_found: list[str] = []

    @property
    def commit(self) -> str:
        """Return the ID of the branch's head."""
        return sha1(repr(sorted(self.files.items())).encode()).hexdigest()

    def stand_in_for(self, instance: Instance) -> None:
        """Make the instance's Marketplace use this server, from the instance's next start."""
        instance.program = ("-P", Path(__file__).with_name("redirected.py"), self.url)

    async def __aenter__(self) -> Self:
        """Listen on a free port."""
        api = f"/api/repos/{REPOSITORY}"
        app = web.Application(middlewares=[self._note_misses])
        app.add_routes(
            [
                web.post("/login/device/code", self._device_code),
                web.post("/login/oauth/access_token", self._token),
                web.get("/catalog/{section}/data.json", self._catalog),
                web.get("/api/rate_limit", self._rate_limit),
                web.get(api, self._repository),
                web.get(f"{api}/releases", self._releases),
                web.get(f"{api}/branches/{BRANCH}", self._branch),
                web.get(f"{api}/git/trees/{{ref}}", self._tree),
                web.get(f"{api}/contents/{{path:.+}}", self._contents),
                web.get(f"/raw/{REPOSITORY}/{{ref}}/{{path:.+}}", self._raw),
                web.get(f"/{REPOSITORY}/archive/refs/heads/{BRANCH}.zip", self._archive),
            ]
        )
        self._runner = web.AppRunner(app, access_log=None)
        await self._runner.setup()
        await web.TCPSite(self._runner, "127.0.0.1", 0).start()
        self.url = f"http://127.0.0.1:{self._runner.addresses[0][1]}"
        return self

    async def __aexit__(self, *_: object) -> None:
        """Stop."""
        await self._runner.cleanup()

    @web.middleware
    async def _note_misses(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        ref = request.match_info.get("ref") or request.query.get("ref", BRANCH)
        try:
            if ref == BRANCH or self.commit.startswith(ref):
                return await handler(request)
        except web.HTTPNotFound:
            pass
        self.not_found.append(request.path)
        return web.json_response({"message": "Not Found"}, status=404)

    def _file(self, request: web.Request) -> bytes:
        if (content := self.files.get(request.match_info["path"])) is None:
            raise web.HTTPNotFound
        return content

    async def _device_code(self, _: web.Request) -> web.Response:
        codes = {"device_code": "device", "user_code": "ABCD-1234"}
        return web.json_response(codes | {"expires_in": 900, "interval": 1})

    async def _token(self, _: web.Request) -> web.Response:
        """Answer as if the owner had typed the code at once."""
        return web.json_response({"access_token": "stand-in", "token_type": "bearer", "scope": ""})

    async def _catalog(self, request: web.Request) -> web.Response:
        sections = {"removed": [], "critical": [], "theme": {"2": _THEME}}
        return web.json_response(sections.get(request.match_info["section"], {}))

    async def _rate_limit(self, _: web.Request) -> web.Response:
        core = {"limit": 5000, "remaining": 5000, "used": 0, "reset": 0}
        return web.json_response({"resources": {"core": core}, "rate": core})

    async def _repository(self, _: web.Request) -> web.Response:
        repository = {
            "id": 1,
            "full_name": REPOSITORY,
            "default_branch": BRANCH,
            "description": "Lock NEC displays",
            "archived": False,
            "topics": [],
            "pushed_at": "2026-12-01T00:00:00Z",
        }
        return web.json_response(repository, headers={"ETag": f'"{self.commit}"'})

    async def _releases(self, _: web.Request) -> web.Response:
        return web.json_response([])

    async def _branch(self, _: web.Request) -> web.Response:
        return web.json_response({"name": BRANCH, "commit": {"sha": self.commit}})

    async def _tree(self, _: web.Request) -> web.Response:
        folders = {str(f) for path in self.files for f in PurePosixPath(path).parents[:-1]}
        tree = [
            {"path": path, "type": "tree" if path in folders else "blob"}
            for path in sorted({*folders, *self.files})
        ]
        return web.json_response({"sha": self.commit, "tree": tree, "truncated": False})

    async def _contents(self, request: web.Request) -> web.Response:
        content = b64encode(self._file(request)).decode()
        return web.json_response({"type": "file", "encoding": "base64", "content": content})

    async def _raw(self, request: web.Request) -> web.Response:
        return web.Response(body=self._file(request))

    async def _archive(self, _: web.Request) -> web.Response:
        with ZipFile(buffer := BytesIO(), "w") as archive:
            for path, content in self.files.items():
                archive.writestr(f"{PurePosixPath(REPOSITORY).name}-{BRANCH}/{path}", content)
        return web.Response(body=buffer.getvalue(), content_type="application/zip")
