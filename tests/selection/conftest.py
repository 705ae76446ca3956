import math

import pytest


@pytest.fixture
def walk(monkeypatch):
    """Enumerate by the walk, as a case with classes or with refined prices does."""
    monkeypatch.setattr("ppplib.selection.running.run.SMALLEST_TREE", math.inf)


@pytest.fixture
def tree(monkeypatch):
    """Enumerate by the tree of cuts, however few the selections are."""
    monkeypatch.setattr("ppplib.selection.running.run.SMALLEST_TREE", 0)


@pytest.fixture(params=["walk", "tree"])
def way_to_enumerate(request):
    request.getfixturevalue(request.param)
    return request.param
