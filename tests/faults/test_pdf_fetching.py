"""Were an address ever to slip into a document's markup, the renderer would still not follow it."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from io import BytesIO

import pytest
from PIL import Image
from pypdf import PdfReader

from poa.documents import one_page
from poa.documents.content import Document, Figure, Section
from poa.documents.pdf import render_pdf
from poa.documents.pdf.typesetter import TypesettingError


@pytest.fixture
def mock_server():
    class Noting(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), Noting) as server:
        server.asked = []
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def test_neither_a_server_nor_a_file_is_fetched(mock_server, tmp_path, monkeypatch):
    # Here, since every worker imports this file and WeasyPrint takes a second.
    import weasyprint

    Image.new("RGB", (8, 8), "red").save(tmp_path / "picture.png")
    (tmp_path / "sheet.css").write_text("p::after { content: 'FETCHED' }")
    markup = "<p>Report</p>" + "".join(
        f'<link rel="stylesheet" href="{place}/sheet.css"><img src="{place}/picture.png">'
        f'<link rel="attachment" href="{place}/sheet.css">'
        f'<svg width="8" height="8"><image href="{place}/picture.png" width="8" height="8"/></svg>'
        for place in (tmp_path.as_uri(), f"http://127.0.0.1:{mock_server.server_port}")
    )

    def fetched(content):
        reader = PdfReader(BytesIO(content))
        page = reader.pages[0]
        found = ("FETCHED" in page.extract_text(), page.images, reader.attachments, mock_server.asked)
        return [bool(sign) for sign in found]

    monkeypatch.setattr(one_page, "render_to_string", lambda *_: markup)
    assert fetched(one_page.render_one_page("page.html", {})) == [False] * 4
    # The same markup does fetch all four where nothing prevents it.
    assert fetched(weasyprint.HTML(string=markup).write_pdf()) == [True] * 4


def test_a_figure_that_names_a_server_or_a_file_is_refused(mock_server, tmp_path):
    picture = tmp_path / "picture.png"
    Image.new("RGB", (8, 8), "red").save(picture)
    for address in (picture, picture.as_uri(), f"http://127.0.0.1:{mock_server.server_port}/picture.png"):
        image = f'<image href="{address}" width="8" height="8"/>'
        svg = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 8">{image}</svg>'
        with pytest.raises(TypesettingError, match="linked image"):
            render_pdf(Document("Report", [Section("Only", [Figure(svg, "Picture")])]))
    assert mock_server.asked == []
