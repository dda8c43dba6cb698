"""Every warning and error, by ID, in English and Japanese. docs/architecture.md says how to add one."""

from spanlife.messages.entries import Lang, Severity
from spanlife.messages.message import Message, Params, Subject, translated

__all__ = ["Lang", "Message", "Params", "Severity", "Subject", "translated"]
