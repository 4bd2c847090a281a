"""What an operator can do and ask. Start from `Post`."""

from app.post._care import Restored, Verification
from app.post._changes import Changes, Mark
from app.post._dispatches import Attention
from app.post._importing import Imported
from app.post._membership import Device
from app.post._post import LogTrouble, Post, Status, default_folder
from app.post._readiness import ModuleRow
from app.post._replica import Backlog, LogInfo, Taken
from app.post._settings import Settings
from app.post._sheets import Briefing
from app.store._keys import Keyring

__all__ = [
    "Attention",
    "Backlog",
    "Briefing",
    "Changes",
    "Device",
    "Imported",
    "Keyring",
    "LogInfo",
    "LogTrouble",
    "Mark",
    "ModuleRow",
    "Post",
    "Restored",
    "Settings",
    "Status",
    "Taken",
    "Verification",
    "default_folder",
]
