import pytest


@pytest.fixture
def file(tmp_path):
    """Writes text to a file, with " / " for a line break."""

    def write(text):
        path = tmp_path / "data.csv"
        path.write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
        return path

    return write
