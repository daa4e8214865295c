"""The application: its routes, and the OpenAPI document that describes them."""

from typing import Any

from fastapi import FastAPI

from streams import __version__
from streams.hub import Hub
from streams.web import access, fhir, screens, shapes
from streams.web.answers import explain_failures
from streams.web.gate import Gate
from streams.web.options import WebOptions
from streams.web.routes import (
    alerts,
    corrections,
    events,
    health,
    incidents,
    loads,
    lookup,
    patients,
    places,
    queries,
    sessions,
)
from streams.web.services import Services

_ROUTES = (
    *(events, loads, patients, lookup, alerts, incidents, places),
    *(queries, corrections, sessions, health),
)
_FAILURES: dict[int | str, dict[str, Any]] = {
    "4XX": {"model": shapes.Failure, "description": "Refused. A 429 has Retry-After."},
    503: {
        "model": shapes.Failure,
        "description": "Overloaded, or a store is out. See Retry-After.",
    },
}


class _App(FastAPI):
    def openapi(self) -> dict[str, Any]:
        document = super().openapi()
        for path in document["paths"].values():
            for operation in path.values():
                if operation.get("security") == [{access.SCHEME: [access.ANYONE]}]:
                    operation["security"] = []
        return document


def create_app(hub: Hub, options: WebOptions | None = None) -> FastAPI:
    """A test client needs a loopback name, such as `base_url="http://127.0.0.1"`."""
    services = Services(hub, options or WebOptions())
    app = _App(
        title="Tagtrail",
        version=__version__,
        summary="Patient tracking for mass-casualty incidents, evacuations and exercises",
        openapi_url=None,  # a route of ours, with a rule; the stock docs pages need a CDN
        # Its spans and logs would carry paths and bodies to any exporter that the environment sets.
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
        redirect_slashes=False,
        responses=_FAILURES,
        generate_unique_id_function=lambda route: route.name,
        lifespan=lambda _: services.running(),
    )
    app.state.services = services
    app.add_middleware(Gate, services=services)
    explain_failures(app)
    for module in _ROUTES:
        app.include_router(module.router)
    app.include_router(fhir.router)
    app.include_router(screens.router)
    return app
