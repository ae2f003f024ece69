// The article's look, and the pieces that read `data.json`. contents.py makes that file.

#let data = json("data.json")
#let numbers = data.numbers
#let claims = data.claims.map(claim => (claim.name, claim)).to-dict()

#let style(body) = {
  set page(paper: "a4", margin: (x: 1.9cm, y: 1.9cm), numbering: "1")
  set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", region: "gb")
  set par(justify: true, leading: 0.55em, spacing: 1em)
  set heading(numbering: "1.1")
  set figure(numbering: "A") // letters, so that none is taken for a paper's own figure or table
  set list(spacing: 0.7em)
  set table(stroke: none, inset: (x: 4pt, y: 2.6pt))
  show heading.where(level: 1): set text(size: 13pt)
  show heading.where(level: 2): set text(size: 11pt)
  show raw: set text(size: 1.0em)
  show table: set text(size: 9.5pt)
  show table: set par(justify: false)
  show figure.where(kind: table): set figure.caption(position: top)
  show figure.caption: it => block(width: 100%, align(left, text(size: 9pt, it)))
  show figure: set block(spacing: 1.2em)
  show regex("\B-\d"): it => "−" + it.text.slice(1)
  show "'": "’"
  body
}

// The word says it all. The colour only helps the eye.
#let colours = (
  "holds": "#d3eee4",
  "misprint": "#dcecf8",
  "narrower": "#faf0c8",
  "not reproduced": "#f9dfc0",
  "false": "#f3c4bd",
)
#let verdict-cell(verdict) = table.cell(fill: rgb(colours.at(verdict, default: "#eeeeee")), verdict)

#let rule = table.hline(stroke: 0.6pt)
#let thin-rule = table.hline(stroke: 0.3pt + gray)

// A table with a line above, below its header, and at its end.
#let ruled(header, rows, ..options) = table(
  ..options,
  table.header(rule, ..header, rule),
  ..rows.flatten(),
  rule,
)
#let over(count, words) = table.cell(colspan: count, align: center, words)

// The notebook behind a figure or a table, and the command that makes it again.
#let made-by(name) = {
  let notebook = data.notebooks.at(name)
  [\ Notebook: #raw(notebook.place). Command: #raw("python run_all.py " + notebook.target).]
}

#let doi(code) = link("https://doi.org/" + code, "doi:" + code)

#let found(name) = claims.at(name).figures

// Words that are true only while some claims have these verdicts. If a new result changes one,
// the claims stand in their place, so the article never draws a conclusion that it cannot back.
#let given(..expected, words) = {
  let pairs = expected.named().pairs()
  if pairs.all(((name, verdict)) => claims.at(name).verdict == verdict) {
    words
  } else {
    for (name, _) in pairs {
      let claim = claims.at(name)
      [#data.papers.at(claim.paper): “#claim.says” Verdict: #claim.verdict. ]
    }
  }
}

#let paper-row(paper, columns) = table.cell(
  colspan: columns,
  inset: (top: 5pt),
  strong(data.papers.at(paper)),
)

// Some claims by name, under their papers.
#let main-claims(..names) = {
  let chosen = names.pos().map(name => claims.at(name))
  let rows = data.papers.keys().map(paper => (
    paper-row(paper, 3),
    chosen
      .filter(claim => claim.paper == paper)
      .map(claim => (claim.source, claim.says, verdict-cell(claim.verdict))),
  ))
  ruled(([Source], [Main claims], [Verdict]), rows, columns: (auto, 1fr, auto))
}

#let verdict-counts() = {
  let verdicts = data.counts.values().first().keys()
  ruled(
    ([Claims with each verdict], ..verdicts.map(verdict-cell)),
    data.counts.pairs().map(((paper, counts)) => (data.papers.at(paper), counts.values().map(str))),
    columns: (1fr,) + (auto,) * verdicts.len(),
    align: (left,) + (center,) * verdicts.len(),
    inset: (x: 7pt, y: 2.6pt),
  )
}

// Every claim of one paper. The rule comes before what was found.
#let all-claims(paper) = {
  show table: set text(size: 8.5pt)
  set par(leading: 0.42em)
  set table.cell(breakable: false)
  let rows = data.claims.filter(claim => claim.paper == paper).map(claim => (
    [*#claim.source.* #claim.says],
    claim.rule,
    [#claim.found #box(text(size: 7pt, fill: luma(35%), raw(claim.notebook)))],
    verdict-cell(claim.verdict),
    thin-rule,
  ))
  ruled(
    ([Claim], [Rule to pass], [Found, and its notebook], [Verdict]),
    rows,
    columns: (1fr, 1.05fr, 1.5fr, 1.6cm),
    inset: (x: 3pt, y: 2.6pt),
  )
}
