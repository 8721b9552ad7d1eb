"""From a job to a checked study: everything is read and resolved here, before any long work."""
