"""The files and uploads that were loaded."""

from fastapi import APIRouter

from streams.web.routes.parameters import INCIDENT

router = APIRouter(prefix=INCIDENT, tags=["loads"])
