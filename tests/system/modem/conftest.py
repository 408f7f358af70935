import contextlib

import pytest

from rigs.odd_modem import OddPhone


@pytest.fixture
def odd_phone(spawn, tmp):
    """odd_phone("at", rules): the simulator behind a filter, with rild not yet started."""
    with contextlib.ExitStack() as stack:
        yield lambda protocol, rules=(), **options: stack.enter_context(
            contextlib.closing(OddPhone(spawn, tmp, protocol, dict(rules), **options)))
