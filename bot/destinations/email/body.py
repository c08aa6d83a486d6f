"""A message as a mail: text and HTML, with its files, in its event's thread."""

from datetime import UTC, datetime
from email.headerregistry import Address
from email.message import EmailMessage
from email.policy import SMTP
from html import escape

from bot.destinations.base import Sending
from bot.destinations.email.settings import EmailSettings, name_and_address
from bot.render.site_list import FILE_NAME
from bot.render.text import clip, escaped, unlinked, unmarked

_MAX_SUBJECT = 200
# Not every relay takes eight bits.
_POLICY = SMTP.clone(cte_type="7bit")


def subject_of(sending: Sending) -> str:
    return clip(" ".join(sending.message.text.splitlines()[0].split()), _MAX_SUBJECT)


def text_of(sending: Sending) -> str:
    links = (f"{label}: {url}" for label, url in sending.links)
    message = sending.message
    # A rule's own wording may hold a link of the operator's. A telegram's text may not.
    return "\n".join([escaped(message.marked_text, unlinked), *links])


def message_id(sending: Sending, settings: EmailSettings) -> str:
    return f"<{sending.id}@{name_and_address(settings.sender)[1].rpartition('@')[2]}>"


def mail_of(sending: Sending, settings: EmailSettings, now: float) -> EmailMessage:
    mail = EmailMessage(_POLICY)
    mail["Subject"] = subject_of(sending)
    mail["From"], mail["To"] = _address(settings.sender), list(map(_address, settings.to))
    mail["Date"], mail["Message-ID"] = (
        datetime.fromtimestamp(now, UTC),
        message_id(sending, settings),
    )
    # No out-of-office reply should come back.
    mail["Auto-Submitted"] = "auto-generated"
    if (previous := sending.previous) and "first" in previous:
        latest = previous.get("id", previous["first"])
        mail["In-Reply-To"] = latest
        mail["References"] = " ".join(dict.fromkeys([previous["first"], latest]))
    mail.set_content(text_of(sending))
    if not sending.plain:
        _add_html_and_files(mail, sending)
    return mail


def _add_html_and_files(mail: EmailMessage, sending: Sending) -> None:
    mail.add_alternative(_html(sending), subtype="html")
    html = mail.get_body(("html",))
    if sending.picture and html:
        html.add_related(
            sending.picture, "image", "png", cid="<map>", filename="map.png", disposition="inline"
        )
    if sending.site_list:
        mail.add_attachment(
            sending.site_list, "text", "csv", filename=FILE_NAME, params={"charset": "utf-8"}
        )


def _address(mailbox: str) -> Address:
    name, address = name_and_address(mailbox)
    return Address(name, *address.rsplit("@", 1))


def _html(sending: Sending) -> str:
    message = sending.message

    def block(tag: str, *lines: str) -> str:
        text = escape(escaped("\n".join(lines), unlinked)).replace("\n", "<br>")
        return f"<{tag}>{text}</{tag}>" if unmarked(text) else ""

    parts = [block("h3", message.headline), block("p", *message.lead)]
    parts += [block("h4", title) + block("p", *lines) for title, lines in message.sections]
    if picture := "cid:map" if sending.picture else sending.map_url:
        parts.append(f'<img src="{escape(picture)}" alt="{escape(message.map_label)}" width="450">')
    parts += [f'<p><a href="{escape(url)}">{escape(label)}</a></p>' for label, url in sending.links]
    style = f"border-left: 6px solid #{message.colour:06x}; padding-left: 12px"
    body = "\n".join([*parts, block("small", message.footer)])
    return f'<div lang="{escape(message.data["language"])}" style="{style}">\n{body}\n</div>'
