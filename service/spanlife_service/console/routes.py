"""The console's page, its files and the shipped examples. None of them needs a key, since none holds users' data."""

import hashlib
import json
from importlib.resources import files
from pathlib import Path
from typing import Annotated, Literal
from urllib.parse import urlsplit

from fastapi import APIRouter, Query, Response
from fastapi.responses import HTMLResponse, JSONResponse

from spanlife.messages import Message
from spanlife.reports.headings import Headings
from spanlife.reports.language import glossary
from spanlife_service.console.outlines import Detail, outlines
from spanlife_service.examples import Example, all_examples
from spanlife_service.problems import NotFound
from spanlife_service.web.service import ServiceDep

router = APIRouter(tags=["console"])

_STATIC = Path(__file__).parent / "static"
# Not from `mimetypes`: on Windows that reads the registry, where .js can be text/plain, which no browser will run.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml", ".json": "application/json"}
_FILES = {file.relative_to(_STATIC).as_posix(): file for file in _STATIC.rglob("*") if file.suffix in _MEDIA_TYPES}

_POLICY = (
    "default-src 'none'",
    "script-src 'self'",
    "require-trusted-types-for 'script'",
    # A report that is opened from a blob inherits this policy, and its styles and charts are inline.
    "style-src 'self' 'unsafe-inline'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
)
# After an upgrade, a browser must not mix old modules with new ones.
_FRESH = {"Cache-Control": "no-cache"}


class ListedExample(Example):
    dataset_sha256: dict[str, str]
    """The hash that each dataset has once all its files are stored. The page knows its own uploads by it."""


@router.get("/", response_class=HTMLResponse)
def get_console(service: ServiceDep) -> Response:
    """The console, for a web browser."""
    tiles = service.settings.map_tiles
    images = "img-src 'self' data:" + (" {}://{}".format(*urlsplit(tiles)[:2]) if tiles else "")
    headers = _FRESH | {"Content-Security-Policy": "; ".join((*_POLICY, images)), "Referrer-Policy": "no-referrer"}
    return HTMLResponse((_STATIC / "index.html").read_bytes(), headers=headers)


@router.get("/console/static/{name:path}", include_in_schema=False)
def get_static_file(name: str) -> Response:
    if name not in _FILES:
        raise NotFound(Message("console.no_file"))
    return Response(_FILES[name].read_bytes(), headers=_FRESH, media_type=_MEDIA_TYPES[_FILES[name].suffix])


@router.get("/console/leaflet/{name}", include_in_schema=False)
def get_map_library(name: Literal["leaflet-src.esm.js", "leaflet.css"]) -> Response:
    content = (files("xstatic.pkg.leaflet") / "data" / name).read_bytes()
    return Response(content, headers=_FRESH, media_type=_MEDIA_TYPES[Path(name).suffix])


@router.get("/console/ja.json", include_in_schema=False)
def get_japanese() -> Response:
    """Every feature's dictionary in one reply."""
    dictionaries = [json.loads(file.read_bytes()) for file in sorted(_STATIC.glob("ja/*.json"))]
    return JSONResponse({english: text for one in dictionaries for english, text in one.items()}, headers=_FRESH)


@router.get("/console/terms.json", include_in_schema=False)
def get_terms() -> Response:
    """The reports' own terms, so that a page and its report call a thing the same."""
    return JSONResponse(glossary(), headers=_FRESH)


@router.get("/console/headings/{analysis}", include_in_schema=False)
def get_japanese_table_names(analysis: str, name: Annotated[list[str], Query()]) -> list[str]:
    return [Headings("ja", analysis).sheet(table) for table in name]


@router.get("/console/headings/{analysis}/{table}", include_in_schema=False)
def get_japanese_column_names(analysis: str, table: str, name: Annotated[list[str], Query()]) -> list[str]:
    return Headings("ja", analysis).columns(table, name)


@router.get("/console/map.json", include_in_schema=False)
def get_map_settings(service: ServiceDep) -> Response:
    return JSONResponse({"tiles": service.settings.map_tiles, "credit": service.settings.map_credit}, headers=_FRESH)


@router.get("/console/outlines/{detail}", include_in_schema=False)
def get_outlines(detail: Detail) -> Response:
    return Response(outlines(detail), headers={"Cache-Control": "max-age=86400"}, media_type="application/octet-stream")


@router.get("/console/examples", include_in_schema=False)
def list_examples() -> list[ListedExample]:
    return [ListedExample(**dict(example), dataset_sha256=_hashes(example)) for example in all_examples().values()]


@router.get("/console/examples/{name}/{file:path}", include_in_schema=False)
def get_example_file(name: str, file: str) -> Response:
    example = all_examples().get(name)
    if example is None or file not in {*(one.file for one in example.datasets), *(s.request for s in example.steps)}:
        raise NotFound(Message("example.no_file"))
    return Response((example.folder / file).read_bytes(), headers=_FRESH, media_type="application/octet-stream")


def _hashes(example: Example) -> dict[str, str]:
    hashes: dict[str, str] = {}
    for dataset in example.datasets:
        sha256 = hashlib.sha256((example.folder / dataset.file).read_bytes()).hexdigest()
        if dataset.name in hashes:
            sha256 = hashlib.sha256(f"{hashes[dataset.name]}{sha256}".encode()).hexdigest()
        hashes[dataset.name] = sha256
    return hashes
