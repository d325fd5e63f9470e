"""Other libraries' interfaces to fastflow."""
