"""Changes to places, and closing an incident."""

from fastapi import APIRouter

from streams.web.routes.parameters import INCIDENT

router = APIRouter(prefix=INCIDENT, tags=["places"])
