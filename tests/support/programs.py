"""A chain's keys, compiled for the engine."""

from ledd.output import compile_program
from tests.support.core import settings


def program(pixels=2, **keys):
    return compile_program(settings({"pixels": pixels, "clock": "16MHz", **keys}).chains[0])
