"""Checks, backups, import and export, and settings."""
