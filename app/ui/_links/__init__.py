"""The links to the server, to other seats and by USB stick."""
