// How a PDF looks. `source.py` and `blocks.py` write the calls.

#let ink = rgb("#1c2420")
#let accent = rgb("#1f4d3a")
#let muted = rgb("#55615a")
#let tint = rgb("#eaf1ed")
#let amber = rgb("#a8480a")
#let rule = rgb("#c5cfc9")
#let families = ("Liberation Sans", "DejaVu Sans")
#let maths-families = ("STIX Two Text", "Liberation Sans", "STIX Two Math", "DejaVu Sans")

// A line this many ems high, with the letters in its middle. Lines then need no leading.
#let spaced(ems) = (top-edge: (ems / 2 + 0.347) * 1em, bottom-edge: (0.347 - ems / 2) * 1em)
#let heading-lines = spaced(1.25)
#let table-lines = spaced(1.3)
#let remark-lines = spaced(1.35)
#let equation-lines = spaced(1.8)

#let pages(header, footer, draft, body) = {
  let margin(left, right) = context if here().page() > 1 {
    set text(8pt, muted)
    left
    h(1fr)
    right
  }
  set text(10pt, ink, font: families, lang: "en", region: "GB", overhang: false, ..spaced(1.4))
  set par(leading: 0pt, spacing: 0pt, linebreaks: "simple")
  set block(spacing: 0pt)
  set page(
    paper: "a4",
    margin: (top: 24mm, x: 20mm, bottom: 22mm),
    header-ascent: 10mm,
    footer-descent: 9mm,
    header: margin(header, if draft { text(amber, strong("DRAFT")) }),
    footer: margin(footer, context "Page " + str(here().page()) + " of " + str(counter(page).final().first())),
    foreground: if draft { rotate(-40deg, text(110pt, black.transparentize(94%), strong("DRAFT"))) },
  )
  show math.equation: set text(font: "STIX Two Math")
  body
}

#let title-block(level, body) = {
  let (size, fill, above, below) = (
    (16pt, accent, 22pt, 9pt),
    (12.5pt, accent, 15pt, 5pt),
    (10.5pt, ink, 12pt, 4pt),
    (10pt, muted, 10pt, 3pt),
  ).at(level - 1)
  let ruled = if level == 1 { (stroke: (bottom: 1pt + accent), inset: (bottom: 4.5pt), width: 100%) }
  let words = text(size, fill, weight: "bold", ..heading-lines, body)
  block(above: above, below: below, sticky: true, breakable: false, ..ruled, words)
}

// The heading's own text is the bookmark's.
#let section(level, bookmark, shown, anchor) = {
  show heading: _ => title-block(level, shown)
  [#heading(level: level, bookmark)#anchor]
}

#let paragraph(body, sticky) = block(below: 6pt, sticky: sticky, par(body))
#let remark(body, sticky) = block(below: 6pt, sticky: sticky, text(8.5pt, ..remark-lines, par(body)))
#let caption-text = text.with(9pt, muted, weight: "bold")
#let caption(body) = block(above: 9pt, below: 3pt, sticky: true, caption-text(body))

#let bullets(points, numbered, sticky) = block(below: 6pt, sticky: sticky, if numbered {
  enum(indent: 6pt, body-indent: 4pt, spacing: 2pt, tight: false, ..points)
} else {
  list(indent: 10.5pt, body-indent: 4pt, spacing: 2pt, tight: false, ..points)
})

#let note(body, warning, whole, sticky) = block(
  above: 8pt,
  below: 10pt,
  width: 100%,
  inset: (y: 6pt, left: 11.5pt, right: 9pt),
  outset: (left: -1.25pt),
  fill: if warning { rgb("#fdf3e7") } else { tint },
  stroke: (left: 2.5pt + if warning { amber } else { accent }),
  breakable: not whole,
  sticky: sticky,
  text(9.5pt, body),
)

#let picture(file, width, height, words, sticky) = block(
  above: 10pt,
  below: 12pt,
  width: 100%,
  breakable: false,
  sticky: sticky,
  {
    align(center, image(file, width: width, height: height))
    block(above: 9pt, caption-text(words))
  },
)

#let data(widths, aligns, size, head, rows, total, form: false, whole: false, split-rows: false, sticky: false) = {
  set text(size, ..table-lines)
  set grid.cell(breakable: split-rows)
  let line = 0.5pt + rule
  let heads = if head != none {
    head.zip(aligns).map(((body, side)) => grid.cell(fill: tint, align: side + bottom, text(accent, strong(body))))
  }
  if total != none { rows.push(total.map(body => grid.cell(fill: tint, strong(body)))) }
  // A cell of no width spans the last two rows, so that a total never opens a page.
  if total != none and rows.len() > 1 and not (whole or split-rows) {
    let spanning = grid.cell(x: widths.len(), y: rows.len() - 1, rowspan: 2, inset: 0pt, [])
    rows = rows.slice(0, -2).map(row => row + ([],)) + (rows.at(-2), spanning, rows.last())
    heads.push([])
    widths.push(0pt)
    aligns.push(left)
  }
  block(above: 4pt, below: 11pt, breakable: not whole, sticky: sticky, grid(
    columns: widths,
    align: aligns,
    inset: (x: 4pt, y: 3.25pt),
    stroke: if form { line } else { (y: line) },
    ..if heads != none { (grid.header(..heads),) },
    ..rows.flatten(),
  ))
}

#let labelled(rows) = rows.map(((label, value)) => (text(muted, label), value))
#let parameters(head, rows, ..breaking) = if head != none or rows != () {
  data((28fr, 72fr), (left, left), 8.5pt, head, labelled(rows), none, ..breaking)
}

#let maths = text.with(font: maths-families, size: 1.1em, weight: "regular")
#let script = text.with(size: 0.72em, top-edge: 0.9em, bottom-edge: 0em)
#let low = script.with(baseline: 0.28em)
#let high = script.with(baseline: -0.55em)
#let tall(body) = box(inset: (x: 0.06em), math.equation(math.display(body)))
#let flat(body) = box(text(font: maths-families, top-edge: 0.72em, bottom-edge: -0.26em, body))
#let sign(letter) = [#symbol(letter)]
#let bracket(letter) = math.stretch(sign(letter), size: 2.1em)

#let equation(forms, number, whole, sticky) = block(
  above: 4pt,
  below: 9pt,
  width: 100%,
  inset: (left: 10.5pt),
  outset: (left: -0.75pt),
  stroke: (left: 1.5pt + rule),
  breakable: not whole,
  sticky: sticky,
  {
    set text(..equation-lines)
    let (first, ..rest) = forms.map(par.with(hanging-indent: 15pt))
    if number == none { first } else { grid(columns: (1fr, auto), column-gutter: 10pt, first, number) }
    for form in rest { block(above: 2pt, form) }
  },
)

#let cover(author, title, subtitle, rows, remark, draft) = {
  block(
    below: 14.5mm,
    width: 100%,
    inset: (top: -2mm, bottom: 15.25mm + 6pt),
    outset: (x: 20mm, top: 24mm),
    fill: accent,
    stroke: (bottom: 2.5mm + rgb("#d9a441")),
    {
      block(below: 22mm, text(11pt, white, tracking: 0.5pt, strong(author)))
      block(below: 6pt, text(28pt, white, ..spaced(1.15), strong(title)))
      block(text(15pt, rgb("#dcebe2"), ..table-lines, subtitle))
    },
  )
  if draft { note(strong("DRAFT.") + " This version has not been issued.", true, true, false) }
  text(..table-lines, grid(
    columns: (36fr, 64fr),
    inset: (y: 5.25pt, right: 8pt),
    stroke: (bottom: 0.5pt + rule),
    ..labelled(rows).flatten(),
  ))
  block(above: 8mm, text(8.5pt, muted, remark))
  pagebreak()
}

#let contents(entries) = {
  section(1, "Contents", "Contents", <contents>)
  for (level, title, anchor) in entries {
    let fill = if level == 3 { muted } else { ink }
    let dots = (paint: fill, thickness: 1pt, cap: "round", dash: (0pt, 2.8pt))
    set text(if level == 3 { 9pt } else { 10pt }, fill, weight: if level == 1 { "bold" } else { "regular" })
    let leader = box(width: 1fr, inset: (x: 3pt), line(length: 100%, stroke: dots))
    let entry = link(anchor, title + " " + leader + context str(locate(anchor).page()))
    block(above: if level == 1 { 7pt } else { 2pt }, inset: (left: (level - 1) * 5mm), breakable: false, entry)
  }
  pagebreak(weak: true)
}
