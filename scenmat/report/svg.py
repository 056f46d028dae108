"""Turn a drawing into SVG that can stand inside a page."""

import threading
import warnings
from io import BytesIO
from xml.etree import ElementTree

import matplotlib.style
from markupsafe import Markup
from matplotlib.figure import Figure

from scenmat.charts.frame import Caption, Drawing, styled

_SETTINGS = {"svg.fonttype": "none", "svg.hashsalt": "scenmat"}
_ONE_AT_A_TIME = threading.Lock()


def render(drawing: Drawing, name: str, size: tuple[float, float]) -> tuple[Markup, Caption]:
    """The SVG, whose ids all start with `name`, and its caption. Text stays text, for the browser to set."""
    data = BytesIO()
    # matplotlib takes these only from its settings, which the context puts back as they were.
    with _ONE_AT_A_TIME, matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(size, layout="constrained")
        caption = drawing(styled(figure.add_subplot()))
        figure.savefig(data, format="svg", transparent=True)
    root = ElementTree.fromstring(data.getvalue())
    _tidy(root, name)
    root.attrib = {"viewBox": root.attrib["viewBox"], "role": "img"}
    root.set("aria-label", f"{caption.title}. {caption.basis}.")
    return Markup(ElementTree.tostring(root, "unicode")), caption


def _tidy(element: ElementTree.Element, name: str) -> None:
    """Drop namespaces, the date, and a style sheet that would apply to the whole page."""
    element.tag, element.tail = _local(element.tag), None
    element.text = element.text if element.tag in ("text", "tspan") else None
    attributes = {_local(key): " ".join(value.split()) for key, value in element.attrib.items()}
    if element.tag == "g":
        attributes.pop("id", None)
    for key, start in (("id", ""), ("href", "#"), ("clip-path", "url(#")):
        if key in attributes:
            attributes[key] = f"{start}{name}-{attributes[key].removeprefix(start)}"
    element.attrib = attributes
    element[:] = [child for child in element if _local(child.tag) not in ("metadata", "style")]
    for child in element:
        _tidy(child, name)


def _local(name: str) -> str:
    return name.rpartition("}")[2]
