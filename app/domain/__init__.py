"""The rules of the logbook. Nothing here touches a file, a database or a screen."""
