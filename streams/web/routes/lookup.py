"""Whom a typed number may mean."""

from fastapi import APIRouter

from streams.web.routes.parameters import INCIDENT

router = APIRouter(prefix=INCIDENT, tags=["lookup"])
