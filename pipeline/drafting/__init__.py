"""Drafts settings from a look at the user's own files, for `statorwatch init --from`."""
