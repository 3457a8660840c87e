"""What every layer shares and that knows no reliability: runs, documents, text and workers."""
