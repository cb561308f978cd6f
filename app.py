"""The app for a host, such as a Hugging Face Space. On your own computer, run `colorot`."""

from colorot.ui.hosting.limits import PUBLIC
from colorot.ui.page import Page

demo = Page(PUBLIC)

if __name__ == "__main__":
    demo.launch()
