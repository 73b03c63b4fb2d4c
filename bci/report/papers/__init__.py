"""The sections with the papers' analyses, a module for each paper."""
