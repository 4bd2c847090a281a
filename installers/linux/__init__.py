"""What the Linux targets share: the self-contained folder, and making a package of it."""
