"""Builds the mail for a message: its text, its HTML, its files and its threading headers."""

from datetime import UTC, datetime
from email.headerregistry import Address
from email.message import EmailMessage
from email.policy import SMTP
from html import escape

from bot.destinations.base import MAP_FILE_NAME, Sending
from bot.destinations.email.settings import EmailSettings, split_mailbox
from bot.render.site_list import FILE_NAME
from bot.render.text import clip, escaped, unlinked, unmarked

_MAX_SUBJECT_LENGTH = 200
# Mail is encoded in seven bits, because not every mail server accepts eight.
_POLICY = SMTP.clone(cte_type="7bit")


def subject_of(sending: Sending) -> str:
    """Return the mail's subject, which is the message's first line."""
    first_line = sending.message.text.splitlines()[0]
    return clip(" ".join(first_line.split()), _MAX_SUBJECT_LENGTH)


def text_of(sending: Sending) -> str:
    """Return the mail's plain-text part: the whole message, followed by its links."""
    # Make links unclickable only in inserted values, such as a telegram's text. A link that the
    # operator wrote in a rule's own wording still works.
    lines = [escaped(sending.message.marked_text, unlinked)]
    for label, url in sending.links:
        lines.append(f"{label}: {url}")
    return "\n".join(lines)


def message_id(sending: Sending, settings: EmailSettings) -> str:
    """Return the mail's `Message-ID`, which is the same on every retry."""
    _, sender = split_mailbox(settings.sender)
    domain = sender.rpartition("@")[2]
    return f"<{sending.id}@{domain}>"


def build_mail(sending: Sending, settings: EmailSettings, now: float) -> EmailMessage:
    """Return the whole mail. A later mail about an event is a reply to the earlier ones."""
    mail = EmailMessage(_POLICY)
    mail["Subject"] = subject_of(sending)
    mail["From"] = _header_address(settings.sender)
    mail["To"] = [_header_address(mailbox) for mailbox in settings.to]
    mail["Date"] = datetime.fromtimestamp(now, UTC)
    mail["Message-ID"] = message_id(sending, settings)
    # This header asks the recipients' servers not to send out-of-office replies.
    mail["Auto-Submitted"] = "auto-generated"
    previous = sending.previous
    if previous and "first" in previous:
        first_id = previous["first"]
        latest_id = previous.get("id", first_id)
        mail["In-Reply-To"] = latest_id
        if latest_id == first_id:
            mail["References"] = first_id
        else:
            mail["References"] = f"{first_id} {latest_id}"
    mail.set_content(text_of(sending))
    if not sending.plain:
        _add_html_and_files(mail, sending)
    return mail


def _header_address(mailbox: str) -> Address:
    name, address = split_mailbox(mailbox)
    username, _, domain = address.rpartition("@")
    return Address(name, username, domain)


def _add_html_and_files(mail: EmailMessage, sending: Sending) -> None:
    mail.add_alternative(_html(sending), subtype="html")
    html_part = mail.get_body(("html",))
    if sending.picture and html_part:
        html_part.add_related(
            sending.picture,
            "image",
            "png",
            cid="<map>",
            filename=MAP_FILE_NAME,
            disposition="inline",
        )
    if sending.site_list:
        mail.add_attachment(
            sending.site_list, "text", "csv", filename=FILE_NAME, params={"charset": "utf-8"}
        )


def _html(sending: Sending) -> str:
    """Return the mail's HTML part, which has a bar in the alert's colour down its left side."""
    message = sending.message
    parts = [_element("h3", [message.headline]), _element("p", message.lead)]
    for title, lines in message.sections:
        parts.append(_element("h4", [title]) + _element("p", lines))
    map_src = "cid:map" if sending.picture else sending.map_url
    if map_src:
        parts.append(f'<img src="{escape(map_src)}" alt="{escape(message.map_label)}" width="450">')
    for label, url in sending.links:
        parts.append(f'<p><a href="{escape(url)}">{escape(label)}</a></p>')
    parts.append(_element("small", [message.footer]))

    style = f"border-left: 6px solid #{message.colour:06x}; padding-left: 12px"
    body = "\n".join(parts)
    return f'<div lang="{escape(message.data["language"])}" style="{style}">\n{body}\n</div>'


def _element(tag: str, lines: list[str]) -> str:
    """Return an HTML element that holds the escaped lines, or "" if there is no text."""
    text = escape(escaped("\n".join(lines), unlinked)).replace("\n", "<br>")
    if not unmarked(text):
        return ""
    return f"<{tag}>{text}</{tag}>"
