"""The long-step interior point of method "ipm"."""
