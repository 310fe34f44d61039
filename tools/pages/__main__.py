from tools.pages import DOCS, PAGES, text_of

for name in PAGES:
    (DOCS / name).write_text(text_of(name), "utf-8", newline="\n")
