"""Tables in text: delimited, aligned, or on a page of Markdown or HTML."""
