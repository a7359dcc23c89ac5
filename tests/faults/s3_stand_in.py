"""moto on this machine, behind a proxy that fails as S3 does."""

import os
import threading
from contextlib import closing, suppress
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

BUCKET = "kraal-files"


class StandInS3:
    """Set `fault` to a function of the request, such as `hang`. It returns False to let the request through."""

    def __init__(self):
        from moto.server import ThreadedMotoServer

        self._moto = ThreadedMotoServer("127.0.0.1", port=0, verbose=False)
        self._moto.start()
        self._proxy = ThreadingHTTPServer(("127.0.0.1", 0), _Request)
        self._proxy.s3 = self
        threading.Thread(target=self._proxy.serve_forever, args=(0.05,), daemon=True).start()
        self.mended = threading.Event()
        self.mend()
        self.environment = {
            "KRAAL_S3_BUCKET": BUCKET,
            "KRAAL_S3_ENDPOINT": f"http://127.0.0.1:{self._proxy.server_port}",
            "AWS_ACCESS_KEY_ID": "dummy",
            "AWS_SECRET_ACCESS_KEY": "dummy",
            "AWS_DEFAULT_REGION": "us-east-1",
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_CONFIG_FILE": os.devnull,
            "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
            "no_proxy": "127.0.0.1",
        }
        self.empty()

    def ask(self, method, path, body=None, headers=None):
        with closing(HTTPConnection(*self._moto.get_host_and_port(), timeout=60)) as connection:
            connection.request(method, path, body, headers or {})
            answer = connection.getresponse()
            return answer.status, answer.getheaders(), answer.read()

    def objects(self):
        return self._backend().buckets[BUCKET].keys

    def empty(self):
        self._backend().reset()
        self._backend().create_bucket(BUCKET, "us-east-1")

    def mend(self):
        self.fault, self.may_list, self.hanging = None, True, []
        self.mended.set()
        self.mended = threading.Event()

    def stop(self):
        self.mend()
        self._proxy.shutdown()
        self._proxy.server_close()
        self._moto.stop()

    def _backend(self):
        from moto.core import DEFAULT_ACCOUNT_ID
        from moto.s3.models import s3_backends

        return s3_backends[DEFAULT_ACCOUNT_ID]["aws"]


class _Request(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def serve(self):
        self.s3, self.body = self.server.s3, self.rfile.read(int(self.headers.get("Content-Length", 0)))
        with suppress(ConnectionError):
            if (fault := self.s3.fault) and fault(self) is not False:
                self.close_connection = True
                return
            status, headers, body = self.from_moto()
            if status == 404 and not self.s3.may_list and b"NoSuchBucket" not in body:
                error(403, "AccessDenied")(self)
            else:
                self.answer(status, headers, body)

    do_GET = do_HEAD = do_PUT = do_POST = do_DELETE = serve

    def from_moto(self):
        headers = {name: value for name, value in self.headers.items() if name not in ("Host", "Expect")}
        return self.s3.ask(self.command, urlsplit(self.path)._replace(netloc="").geturl(), self.body, headers)

    def answer(self, status, headers, body):
        self.send_response_only(status)
        for name, value in (dict(headers) | {"Connection": "close"}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(b"" if self.command == "HEAD" else body)

    def log_message(self, *_):
        pass


def error(status, code):
    body = f"<Error><Code>{code}</Code><Message>{code}</Message></Error>".encode()
    return lambda request: request.answer(status, {"Content-Length": len(body)}, body)


def only(method, fault):
    return lambda request: request.command == method and fault(request)


def drop(request):
    pass


def hang(request):
    mended = request.s3.mended
    request.s3.hanging.append(request)
    mended.wait(120)


def cut_short(request):
    status, headers, body = request.from_moto()
    request.answer(status, headers, body[:-1])


def trickle(request):
    """Never silent for long enough to trouble a socket's time limit."""
    mended = request.s3.mended
    request.answer(200, {"ETag": '"a"', "Content-Length": 10_000}, b"")
    while not mended.wait(0.05):
        request.wfile.write(b".")


def web_page(request):
    request.answer(200, {"Content-Length": 7}, b"Welcome")
