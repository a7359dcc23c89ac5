"""aiosmtpd on this machine, answering as it is told to."""

import asyncio

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.processes import free_port

SILENCE = "silence"


class StandInSMTP:
    """`replies` maps EHLO, MAIL, RCPT, DATA or QUIT to a reply, to SILENCE, or to the seconds of a delay."""

    def __init__(self):
        self.reset()
        self.port = free_port()
        self._controller = Controller(
            self,
            hostname="127.0.0.1",
            port=self.port,
            server_hostname="stand-in",
            ready_timeout=60,
            auth_require_tls=False,
            authenticator=lambda *given: AuthResult(success=given[-1].password == b"right", handled=False),
        )
        self._controller.start()
        self.stop = self._controller.stop
        self.environment = {
            "KRAAL_SMTP_HOST": "127.0.0.1",
            "KRAAL_SMTP_PORT": str(self.port),
            "KRAAL_SMTP_TLS": "false",
        }

    def reset(self):
        self.replies, self.received, self.kept_waiting = {}, [], 0

    async def _reply(self, step, usual="250 OK"):
        self.kept_waiting += self.replies.get(step) == SILENCE
        while self.replies.get(step) == SILENCE:
            await asyncio.sleep(0.02)
        if isinstance(reply := self.replies.get(step, usual), float):
            await asyncio.sleep(reply)
            return usual
        return reply

    async def handle_EHLO(self, server, session, envelope, hostname, responses):
        session.host_name = hostname
        await self._reply("EHLO")
        return responses

    async def handle_MAIL(self, server, session, envelope, address, options):
        envelope.mail_from = address
        return await self._reply("MAIL")

    async def handle_RCPT(self, server, session, envelope, address, options):
        envelope.rcpt_tos.append(address)
        return await self._reply("RCPT")

    async def handle_DATA(self, server, session, envelope):
        self.received.append((envelope.rcpt_tos, envelope.content.decode()))
        return await self._reply("DATA")

    async def handle_QUIT(self, server, session, envelope):
        return await self._reply("QUIT", "221 Bye")
