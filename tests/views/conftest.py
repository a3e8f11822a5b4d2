import pytest

from tests.views.chromium import PATIENCE_MS, chromium, find_chromium


@pytest.fixture(scope="module")
def browser():
    if not find_chromium():
        pytest.skip("needs Chromium on the PATH")
    with chromium() as opened:
        yield opened


@pytest.fixture
def page(browser):
    """A desktop's page. A script error, or anything that the page's policy blocks, fails the test.

    `page.requested` lists the addresses that it has asked for.
    """
    faults = []
    with browser.new_context(
        viewport={"width": 1280, "height": 800}, reduced_motion="reduce"
    ) as context:
        context.set_default_timeout(PATIENCE_MS)
        page = context.new_page()
        page.requested = []
        page.on("request", lambda request: page.requested.append(request.url))
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on(
            "console",
            lambda line: (
                line.type == "error" and "net::" not in line.text and faults.append(line.text)
            ),
        )
        yield page
    assert faults == []
