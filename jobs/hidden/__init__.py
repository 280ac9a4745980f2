"""The figures of docs/hidden.md."""
