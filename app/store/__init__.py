"""The log on disk, its views, and the files beside it. Reach it through `app.post`."""
