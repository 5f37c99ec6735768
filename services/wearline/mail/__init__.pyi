from .letters import mail_server, post_letter
from .schemas import Delivery, MailSettings
from .smtp import MailError, send_mail

__all__ = ["Delivery", "MailError", "MailSettings", "mail_server", "post_letter", "send_mail"]
