"""Request bodies, read up to their limit and no further."""

import hashlib
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from fastapi import Request

from spanlife.core.json_input import MAX_JSON_BYTES
from spanlife.messages import Message
from spanlife_service.jobs.sources import LIGHT_BODY_BYTES
from spanlife_service.problems import TooLarge
from spanlife_service.store.database import storage_errors
from spanlife_service.web.scratch import scratch_folder


async def json_body(request: Request) -> AsyncIterator[bytes | Path]:
    """A small body as it is. A large one as a temporary file, so that those who wait their turn hold no memory."""
    chunks = _chunks(request, MAX_JSON_BYTES, Message("http.json_too_large", limit_mib=MAX_JSON_BYTES // 2**20))
    start = b""
    async for chunk in chunks:
        start += chunk
        if len(start) > LIGHT_BODY_BYTES:
            break
    else:
        yield start
        return
    with storage_errors(), scratch_folder() as folder:
        file = Path(folder) / "request"
        with file.open("wb") as stream:
            stream.write(start)
            async for chunk in chunks:
                stream.write(chunk)
        yield file


@asynccontextmanager
async def spooled_body(request: Request, limit: int) -> AsyncIterator[tuple[Path, str]]:
    """The body as a temporary file, and its SHA-256."""
    with storage_errors(), scratch_folder() as folder:
        file, sha256 = Path(folder) / "upload", hashlib.sha256()
        with file.open("wb") as stream:
            async for chunk in _chunks(request, limit, Message("http.file_too_large", limit_mib=limit // 2**20)):
                stream.write(chunk)
                sha256.update(chunk)
        yield file, sha256.hexdigest()


async def _chunks(request: Request, limit: int, refusal: Message) -> AsyncIterator[bytes]:
    if int(request.headers.get("content-length", 0)) > limit:
        raise TooLarge(refusal)
    size = 0
    async for chunk in request.stream():
        size += len(chunk)
        if size > limit:
            raise TooLarge(refusal)
        yield chunk
