"""What readers are built from: text, elements, series of files, and fields that stay on disk."""
