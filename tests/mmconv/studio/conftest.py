import threading

import pytest

from mmconv.studio.engine import Engine
from mmconv.studio.server import Server
from tests.mmconv.studio.browser import Studio, launched
from tests.mmconv.studio.songs import BAND
from tests.support import tool


@pytest.fixture(scope="session")
def serve():
    """Starts a server on 127.0.0.1 for the groups of files that it is given, and returns its address."""
    running = []

    def start(*given, engine=None):
        server = Server(engine or Engine(given), 0)
        running.append((server, threading.Thread(target=server.run)))
        running[-1][1].start()
        return server.address

    yield start
    for server, thread in running:
        server.stop()
        thread.join()


@pytest.fixture(scope="session")
def address(serve):
    """A studio that was started without files. It keeps no work, so all tests can share it."""
    return serve()


@pytest.fixture(scope="module")
def browser():
    with launched(tool("chromium")) as chromium:
        yield chromium


@pytest.fixture
def visit(browser):
    """Opens a page. It must throw no error, break no rule of its policy, and load nothing from elsewhere."""
    visits = []

    def open_page(address, **options):
        visits.append(Studio(browser.new_context(reduced_motion="reduce", **options), address))
        return visits[-1]

    yield open_page
    for each in visits:
        each.page.context.close()
    assert [fault for each in visits for fault in each.faults] == []


@pytest.fixture
def studio(address, visit, mmconv):
    """An empty studio on a small laptop's screen."""
    return visit(address, viewport={"width": 1366, "height": 650})


@pytest.fixture
def band(studio):
    studio.add(BAND)
    studio.settle()
    return studio
