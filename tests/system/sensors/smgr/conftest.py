import pytest

from rigs.smgr_rig import SmgrRig


@pytest.fixture
def rig(spawn, tmp):
    return SmgrRig(spawn, tmp)
