"""Certificates: evidence as JSON, and its replay. The format is in `docs/certificates.md`."""
