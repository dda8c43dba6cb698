"""The FastAPI application."""

from functools import cache

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi_offline import FastAPIOffline
from pydantic import BaseModel
from starlette.exceptions import HTTPException
from starlette.types import Lifespan

from spanlife.analyses.registry import ANALYSES
from spanlife.version import __version__
from spanlife_service.console import routes as console_routes
from spanlife_service.datasets import preview_routes
from spanlife_service.datasets import routes as dataset_routes
from spanlife_service.jobs import export_routes, map_routes, result_routes, submit_routes
from spanlife_service.jobs import routes as job_routes
from spanlife_service.problems import Forbidden, Unauthorized, Unavailable
from spanlife_service.schedules import routes as schedule_routes
from spanlife_service.schedules.store import ScheduleDefinition
from spanlife_service.web import operations
from spanlife_service.web.errors import ProblemDocument, Refused, documented, problem_response
from spanlife_service.web.gateway import Gateway
from spanlife_service.web.spec import build_spec

_DESCRIPTION = """Tells a bridge owner when to inspect, repair and retrofit.

Upload datasets, submit an analysis, poll its job, and read the result by the job's ID.
Units are in the field names. Money is in whatever single unit you use."""


def create_app(lifespan: Lifespan[FastAPI] | None = None) -> FastAPI:
    """`lifespan` sets `state.service` and `state.access`. Without one, the application serves only for its spec."""
    app: FastAPI = FastAPIOffline(
        title="Spanlife",
        version=__version__,
        description=_DESCRIPTION,
        lifespan=lifespan,
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
        swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0},
        exception_handlers=dict.fromkeys((RequestValidationError, HTTPException), _handle),
    )
    app.add_middleware(Gateway)
    for routes in (
        job_routes,
        submit_routes,
        result_routes,
        map_routes,
        export_routes,
        dataset_routes,
        preview_routes,
        schedule_routes,
    ):
        app.include_router(routes.router, responses=documented(Unauthorized, Forbidden, Refused, Unavailable))
    app.include_router(operations.router)
    app.include_router(console_routes.router)
    requests = [analysis.request for analysis in ANALYSES.values()]
    models: list[type[BaseModel]] = [ProblemDocument, ScheduleDefinition, *requests, *result_routes.RESULT_DOCUMENTS]
    app.openapi = cache(lambda: build_spec(app, models))  # type: ignore[method-assign]
    return app


async def _handle(_: Request, error: Exception) -> Response:
    return problem_response(error)
