"""What every screen is made of: theme, icons, controls and layouts."""
