"""Reading a report's HTML."""

import re
from html import unescape


def plain(html):
    return " ".join(unescape(re.sub(r"<.*?>", "", html)).split())


def rows(html, caption):
    """The cells of a table, by the name of their row."""
    start = re.escape(f"<caption>{caption}</caption>")
    body = re.search(rf"(?s){start}.*?<tbody>(.*?)</tbody>", html)[1].replace("<small>", " ")
    cells = (re.findall(r"(?s)<t[hd].*?>(.*?)</t[hd]>", row) for row in body.split("</tr>")[:-1])
    return {plain(name): list(map(plain, rest)) for name, *rest in cells}


def first_page(html):
    return html[html.index('<section class="first">') : html.index("<h2>")]


def caveats(html):
    return list(map(plain, re.findall("<li>(.*?)</li>", first_page(html))))


def section(html, heading):
    return re.search(rf"(?s)<h2>{heading}</h2>(.*?)(<h2>|</main>)", html)[1]


def notes(html):
    """The notes under each heading."""
    parts = re.findall(r"(?s)<h3>(.*?)</h3>(.*?)</ul>", section(html, "Notes on this survey"))
    return {plain(name): list(map(plain, re.findall("<li>(.*?)</li>", x))) for name, x in parts}


def two_figures(number):
    """A size as a report prints it."""
    return f"{float(f'{number:.2g}'):,.0f}"


def people(row):
    """The number of people of a table's row, with its interval, as a report prints it."""
    middle, lower, upper = (two_figures(row[f"affected{end}"]) for end in ("", "_lower", "_upper"))
    return f"{middle} ({lower} to {upper})"


def main_results(html):
    """The first page's table in a study with sites: the cells by heading, and then by site."""
    found, current = {}, None
    body = re.search(r"(?s)Main results</caption>.*?<tbody>(.*?)</tbody>", html)[1]
    for row in body.split("</tr>")[:-1]:
        name, *cells = map(plain, re.findall(r"(?s)<t[hd].*?>(.*?)</t[hd]>", row))
        if cells:
            current[name] = cells
        else:
            current = found[name] = {}
    return found
