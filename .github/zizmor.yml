# GitHub's own actions may be named by tag. Any other needs a hash.
rules:
  unpinned-uses:
    config:
      policies:
        actions/*: ref-pin
