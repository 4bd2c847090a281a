"""Another control room: its messages, and a server for its feed. All of it is invented."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from xml.sax.saxutils import escape, quoteattr

from app.domain.alert_threads import threads
from app.exchange.cap import import_cap

ROOM = "sala@example.org"
SQUARE = "<polygon>42.6,13.2 42.7,13.2 42.7,13.3 42.6,13.3 42.6,13.2</polygon>"


def triple(id, sender=ROOM):
    return f"{sender},{id},2026-03-12T07:00:00+01:00"


def alert(id, body="", *, minute=0, kind="Alert", status="Actual", sender=ROOM, after=(), more=""):
    references = " ".join(map(triple, after))
    return (
        f'<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2"><identifier>{id}</identifier>'
        f"<sender>{sender}</sender><sent>2026-03-12T07:{minute:02}:00+01:00</sent>"
        f"<status>{status}</status><msgType>{kind}</msgType>"
        f"<references>{references}</references>{more}{body}</alert>"
    )


def incident(
    id,
    *,
    of=None,
    place="Via Roma 1, Amatrice (RI)",
    circle="42.6293,13.2886 0.01",
    urgency="Expected",
    caller="",
    parameters=(),
    **head,
):
    """`of` names the first message of its incident; by default there is no `incidents`."""
    pairs = "".join(
        f"<parameter><valueName>{name}</valueName><value>{escape(value)}</value></parameter>"
        for name, value in {"CODEINT": "77", **dict(parameters)}.items()
    )
    body = (
        f"<info><category>Rescue</category><event>Verifica</event><urgency>{urgency}</urgency>"
        "<senderName>Sala di prova</senderName>"
        f"<contact>{caller and '000 1234567'}</contact>{pairs}"
        f"<area><areaDesc>{escape(place)}</areaDesc><circle>{circle}</circle></area></info>"
    )
    more = f"<source>{caller}</source><scope>Private</scope><code>CAP-IT-VF:0.1</code>"
    return alert(id, body, more=more + f"<incidents>{triple(of) if of else ''}</incidents>", **head)


def bulletin(id, headline="Temporali", shape=SQUARE, expires="2026-03-13T00:00:00+01:00", **head):
    body = (
        f"<info><language>it-IT</language><category>Met</category><event>Allerta</event>"
        f"<expires>{expires}</expires><headline>{headline}</headline>"
        f"<area><areaDesc>Laga</areaDesc>{shape}</area></info>"
    )
    return alert(id, body, more="<scope>Public</scope>", **head)


def atom(*entries, next_page=""):
    """An entry is a message, or the address of one."""
    inside = "".join(
        f"<entry><content>{each}</content></entry>"
        if each.startswith("<")
        else f'<entry><id>{escape(each)}</id><link rel="enclosure" href={quoteattr(each)}/></entry>'
        for each in entries
    )
    more = f'<link rel="next" href="{next_page}"/>' if next_page else ""
    return f'<feed xmlns="http://www.w3.org/2005/Atom">{more}{inside}</feed>'


def receive(post, *documents):
    """Each from a file of its own. Gives the outcome of the last."""
    path = post.folder.root.parent / "messaggio.xml"
    for each in documents:
        path.write_bytes(each if isinstance(each, bytes) else each.encode())
        done = import_cap(post, path)
    return done


def held(post):
    return list(threads(post.board.read()).values())


class Site(ThreadingHTTPServer):
    """A page is its body, or (status, headers, body), or a function of the request."""

    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.pages, self.asked = {}, []
        self.url = f"http{'s' * bool(tls)}://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def __exit__(self, *_error):
        self.shutdown()
        self.server_close()

    @property
    def paths(self):
        return [path for path, _headers in self.asked]

    def handle_error(self, request, client_address):
        """A client that has had enough hangs up."""


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append((self.path, self.headers))
        page = self.server.pages.get(self.path, (404, {}, ""))
        page = page(self) if callable(page) else page
        if page is not None:
            status, headers, body = page if isinstance(page, tuple) else (200, {}, page)
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body if isinstance(body, bytes) else body.encode())

    def log_message(self, *_words):
        pass
