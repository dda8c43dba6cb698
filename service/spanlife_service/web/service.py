"""What the routes work with."""

from typing import Annotated

from fastapi import Depends, Request

from spanlife_service.jobs.broker import Publisher
from spanlife_service.jobs.intake import Intake
from spanlife_service.jobs.watching import JobWatcher
from spanlife_service.sandbox.pool import SandboxPool
from spanlife_service.settings import Settings
from spanlife_service.store.database import Database


class Service:
    def __init__(self, settings: Settings, database: Database) -> None:
        self.settings = settings
        self.database = database
        self.publisher = Publisher(settings)
        self.watcher = JobWatcher(database)
        self.readers = SandboxPool(settings, size=2)
        self.exporters = SandboxPool(settings, size=2)
        self.large_exporters = SandboxPool(settings, size=2)
        self.intake = Intake(settings, database)

    def close(self) -> None:
        self.readers.close()
        self.exporters.close()
        self.large_exporters.close()
        self.intake.close()


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


ServiceDep = Annotated[Service, Depends(_service)]
