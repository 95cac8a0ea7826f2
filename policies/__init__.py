"""The built-in routing policies. They use only the public names of `retviz`."""
