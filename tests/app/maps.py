"""Drives the app's map as a user does, with the mouse."""

_ON_SCREEN = "(element, [x, y]) => { const camera = element.atlas.camera(); return [camera.x(x), camera.y(y)] }"


def drawn_map(page, within=""):
    """The map, once it has been drawn."""
    page.wait_for_function("element => element.atlas?.drawn", arg=page.wait_for_selector(f"{within} .atlas"))
    return page.locator(f"{within} .atlas")


def click_map(page, x, y):
    """Click the place that has those coordinates in the network's CRS."""
    across, down = drawn_map(page).evaluate(_ON_SCREEN, [x, y])
    page.locator(".atlas canvas:not(.tiles)").click(position={"x": across, "y": down})


def control(page, name):
    return page.locator(f"[data-test={name}]")


def type_in(page, name, value):
    control(page, name).fill(str(value))
    control(page, name).press("Enter")


def shown_figure(page, key):
    """A headline figure of the answer, as it is written."""
    return page.locator(f"[data-test=answer] [data-key={key}] .value")
