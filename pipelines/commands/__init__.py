"""One module for each command. They import what is heavy late, so that `--help` stays quick."""
