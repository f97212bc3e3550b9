"""What a test does when this machine lacks a tool or a right."""

import os

import pytest


def lacking(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
