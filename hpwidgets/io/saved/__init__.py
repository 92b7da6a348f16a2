"""What users keep: states, links, code and numbers."""
