"""What `make gallery` does: docs/gallery.md, with a picture of every shipped case."""
