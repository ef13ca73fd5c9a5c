"""The trusted base: all that `cabp verify` relies on. It checks witnesses and finds none."""
