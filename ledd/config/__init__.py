"""YAML to validated, frozen settings, or to every error with its file and line."""

from ledd.config._load import load, parse
from ledd.config._problems import ConfigError
from ledd.config._quantities import parse_color, parse_duration, parse_share
from ledd.config._schema import json_schema
from ledd.config._settings import ChainSettings, HttpSettings, InputSettings, Settings

__all__ = [
    "ChainSettings",
    "ConfigError",
    "HttpSettings",
    "InputSettings",
    "Settings",
    "json_schema",
    "load",
    "parse",
    "parse_color",
    "parse_duration",
    "parse_share",
]
