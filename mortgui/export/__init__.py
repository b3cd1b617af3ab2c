"""Reports as workbooks, JSON and clipboard text. Nothing here needs Qt."""
