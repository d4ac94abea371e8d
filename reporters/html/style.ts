// The page's style sheet. It is a module so that it travels wherever the code does.

const THEME = `
:root {
  color-scheme: light dark;
  --page: light-dark(#ffffff, #101318);
  --panel: light-dark(#f6f7f9, #171b22);
  --hover: light-dark(#1b243010, #ffffff10);
  --border: light-dark(#dde1e7, #2c333e);
  --text: light-dark(#1b2430, #e2e7ee);
  --quiet: light-dark(#5c6675, #98a3b3);
  --accent: light-dark(#3b4fd0, #93a4ff);
  --accent-tint: light-dark(#3b4fd016, #93a4ff1f);
  --green: light-dark(#146c34, #62d288);
  --green-tint: light-dark(#22a04f1f, #2ea04329);
  --red: light-dark(#b9222d, #ff8d89);
  --red-tint: light-dark(#e5484d1c, #f8514926);
  --amber: light-dark(#8a5a00, #e9b44c);
  --violet: light-dark(#7a3ec8, #c9a5ff);
  --teal: light-dark(#0a6b7c, #62cddd);
  --mono: ui-monospace, "SF Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace;
}
[data-theme=light] { color-scheme: light; }
[data-theme=dark] { color-scheme: dark; }
* { box-sizing: border-box; }
h1, h2, h3, p, ul, pre, figure { margin: 0; padding: 0; }
ul { list-style: none; }
button, input { font: inherit; color: inherit; }
button { padding: 0; border: 0; background: none; text-align: left; cursor: pointer; }
code, pre, kbd { font-family: var(--mono); }
code { font-size: .92em; unicode-bidi: isolate; }
small { font-size: 12px; color: var(--quiet); }
:focus-visible { outline: 2px solid var(--accent); outline-offset: -2px; }
`;

const LAYOUT = `
body {
  display: grid; grid-template: auto minmax(0, 1fr) / auto minmax(0, 1fr); height: 100vh; margin: 0;
  background: var(--page); color: var(--text); overflow-wrap: anywhere;
  font: 14px/1.5 system-ui, -apple-system, "Segoe UI", "Liberation Sans", sans-serif;
}
body > .empty { grid-column: 1 / -1; }
header {
  grid-column: 1 / -1; display: flex; align-items: center; gap: 6px 16px; padding: 11px 16px 11px 0;
  border-bottom: 1px solid var(--border);
}
.brand { flex: none; width: 336px; padding-left: 18px; overflow: hidden; white-space: nowrap; text-overflow: ellipsis; }
.brand b { margin-right: 4px; font-size: 16px; letter-spacing: -.02em; }
.brand span, .impacts, .accept { color: var(--quiet); }
.verdict { display: flex; flex: 1 1 auto; flex-wrap: wrap; align-items: baseline; gap: 0 12px; }
h1 { font-size: 15px; }
h1::before { content: "✓"; margin-right: 8px; color: var(--green); }
h1.doubtful::before { content: "!"; color: var(--amber); }
h1.bad::before { content: "✕"; color: var(--red); }
.accept code, .advice code, .empty code {
  padding: 3px 7px; border: 1px solid var(--border); border-radius: 6px; background: var(--panel);
  display: inline-block; color: var(--text); line-height: 1.3; user-select: all;
}
.theme { flex: none; width: 28px; height: 28px; padding: 6px; border-radius: 6px; color: var(--quiet); }
.theme::before {
  content: ""; display: block; height: 100%; box-sizing: border-box; border: 1.5px solid; border-radius: 50%;
  background: linear-gradient(90deg, currentColor 50%, transparent 50%);
}
.theme:hover, nav a:hover, summary:hover, .picker button:hover, .row:hover { background: var(--hover); }
`;

const SIDEBAR = `
aside {
  display: flex; flex-direction: column; width: 320px; border-right: 1px solid var(--border);
  background: var(--panel);
}
input { margin: 12px 12px 6px; padding: 7px 10px; border: 1px solid var(--border); border-radius: 8px; background: var(--page); }
input::placeholder { color: var(--quiet); }
nav { flex: 1; overflow-y: auto; padding: 0 8px 12px; }
summary {
  display: flex; align-items: center; gap: 8px; margin-top: 4px; padding: 6px 10px; border-radius: 8px;
  font-size: 13px; font-weight: 600; list-style: none; cursor: pointer;
}
summary::-webkit-details-marker { display: none; }
summary::after, [aria-expanded] .twisty::before {
  content: ""; display: block; width: 6px; height: 6px; border: solid var(--quiet); border-width: 0 1.5px 1.5px 0;
  box-sizing: border-box; rotate: -45deg;
}
[open] > summary::after, [aria-expanded=true] .twisty::before { rotate: 45deg; }
.total { flex: 1; color: var(--quiet); font-weight: 400; }
.status::before {
  content: ""; display: inline-block; width: 8px; height: 8px; margin-right: 8px; border-radius: 50%;
  background: var(--status, var(--red));
}
.status:is(.matched, .recorded, .updated, .tolerated) { --status: var(--green); }
.status:is(.missing, .untraced, .unchecked, .obsolete) { --status: var(--amber); }
body:has(h1.good) .status.drifted { --status: var(--amber); }
.status:is(.removed, .aside) { --status: var(--quiet); }
.status.causes { --status: var(--accent); }
nav a { display: grid; padding: 6px 10px 6px 26px; border-radius: 8px; color: inherit; font-size: 13px; text-decoration: none; }
nav a > * { display: -webkit-box; -webkit-box-orient: vertical; -webkit-line-clamp: 5; overflow: hidden; }
nav code, .changes code { font-weight: 600; }
nav a[aria-current=true] { background: var(--accent-tint); }
.more { padding: 5px 12px; color: var(--accent); font-size: 13px; }
nav .more { padding-left: 26px; }
.nothing { padding: 12px; color: var(--quiet); }
.keys {
  display: flex; flex-wrap: wrap; justify-content: space-between; gap: 4px; padding: 9px 10px; border-top: 1px solid var(--border);
  color: var(--quiet); font-size: 11px;
}
kbd { margin-right: 3px; padding: 0 3px; border: 1px solid var(--border); border-radius: 4px; background: var(--page); }
`;

const DETAIL = `
main { grid-column: 2; overflow-y: auto; }
article { max-width: 1400px; padding: 22px 32px 48px; }
.caveats { padding: 8px 32px; border-bottom: 1px solid var(--border); box-shadow: inset 3px 0 var(--amber); font-size: 13px; }
.caveats code { font-weight: 600; }
.badge {
  display: inline-block; margin-right: 8px; padding: 0 7px; border: 1px solid; border-radius: 9px;
  color: var(--quiet); font-size: 11px; line-height: 16px;
}
.badge:is(.behaviour, .flow) { color: var(--amber); }
.badge:is(.rule, .behaviour.failing) { color: var(--red); background: var(--red-tint); }
.badge:is(.tolerated, .accepted) { color: var(--green); }
.outline { margin-bottom: 12px; padding: 4px 0; font: 12.5px/22px var(--mono); }
.outline > div { display: flex; padding-right: 10px; background: var(--tint, none); }
.outline > .here { background: var(--red-tint); }
.outline > .gap { color: var(--quiet); }
.outline .sign { margin-right: min(var(--indent) * 14px, 55%); }
.changes a { color: inherit; }
.eyebrow { color: var(--quiet); font-size: 13px; }
h2 { margin: 2px 0 10px; font-size: 21px; font-weight: 600; line-height: 1.35; }
h2 code { color: var(--accent); }
h3 { margin: 20px 0 8px; font-size: 14px; }
h3 span { color: var(--quiet); font-weight: 400; }
h3 b { color: var(--text); font-weight: 400; }
.advice { color: var(--quiet); line-height: 2; }
.changes { margin-bottom: 12px; padding-left: 18px; list-style: disc; }
.changes li:has(.more) { margin-left: -12px; list-style: none; }
.tree, .outline, .diagram, .excerpt, .picker, pre.message { border: 1px solid var(--border); border-radius: 8px; overflow: auto; }
.picker { max-height: 230px; font-size: 13px; }
.picker [aria-pressed] { display: flex; justify-content: space-between; gap: 16px; width: 100%; padding: 4px 12px; }
.picker [aria-pressed=true] { background: var(--accent-tint); box-shadow: inset 3px 0 var(--accent); }
pre.message { margin-top: 14px; padding: 12px 14px; background: var(--panel); font-size: 12.5px; white-space: pre-wrap; }
.excerpt + .excerpt { margin-top: 10px; }
figcaption, .sides span { padding: 5px 12px; background: var(--panel); color: var(--quiet); font-size: 12px; }
figcaption { font-family: var(--mono); }
.excerpt pre { padding: 6px 0; border-top: 1px solid var(--border); overflow-x: auto; }
.excerpt code { display: grid; min-width: max-content; font-size: 12.5px; line-height: 20px; }
.excerpt span::before {
  content: attr(data-line); display: inline-block; width: 5ch; margin-right: 2ch; color: var(--quiet); text-align: right;
}
.here { background: var(--accent-tint); }
.empty { max-width: 560px; margin: 18vh auto 0; text-align: center; }
.empty p { color: var(--quiet); line-height: 2; }
.seal {
  width: 64px; height: 64px; margin: 0 auto 18px; border-radius: 50%; background: var(--hover); color: var(--quiet);
  font-size: 30px; line-height: 64px;
}
.seal.good { background: var(--green-tint); color: var(--green); }
`;

const TREE = `
.sides, .compared .row { display: grid; grid-template-columns: 1fr 1fr; }
.sides { border-bottom: 1px solid var(--border); font-weight: 600; }
.sides span:first-child, .cell.before { border-right: 1px solid var(--border); }
.row { font: 12.5px/20px var(--mono); }
.row[aria-expanded] { cursor: pointer; }
.cell { display: flex; min-width: 0; padding: 1.5px 10px 1.5px 0; }
.sign { flex: none; width: 22px; text-align: center; }
.twisty { flex: none; width: 14px; margin-left: min(var(--indent) * 14px, 55%); padding-top: 6px; }
.blank { background: repeating-linear-gradient(135deg, var(--hover) 0 1px, transparent 1px 6px); }
.before.marked, .removed { --mark: var(--red); --tint: var(--red-tint); }
.after.marked, .added { --mark: var(--green); --tint: var(--green-tint); }
.marked { background: var(--tint); }
.sign { color: var(--mark); font-weight: 700; }
.inside[aria-expanded=false] .sign::before { content: "•"; content: "•" / "holds a change"; color: var(--amber); }
mark { border-radius: 3px; background: var(--tint); box-shadow: 0 0 0 1px var(--mark); color: inherit; }
.inside .name, .changed .name { font-weight: 700; }
.line > * { unicode-bidi: isolate; }
.keyword { color: var(--violet); }
.count, .value { color: var(--amber); }
.line .outside { color: var(--teal); }
.throws { color: var(--red); }
.quiet { color: var(--quiet); }
`;

const DIAGRAM = `
.diagram { padding: 12px 0 0; }
svg { display: block; width: 100%; font: 12px var(--mono); fill: var(--text); }
svg path { fill: none; stroke: var(--mark, var(--quiet)); stroke-width: 1.2; }
svg text { white-space: pre; }
.party path { stroke: var(--border); }
.party rect { fill: var(--panel); stroke: var(--border); }
.party text { text-anchor: middle; }
.party.outside text { fill: var(--teal); }
.bar { fill: var(--panel); stroke: var(--quiet); stroke-width: .7; }
.frame { fill: none; stroke: var(--amber); stroke-dasharray: 4 3; opacity: .7; }
.tint { fill: var(--tint); }
text.note { fill: var(--quiet); }
text.loop, text.task { fill: var(--amber); }
.throw { --mark: var(--red); }
.message text, text:is(.added, .removed) { fill: var(--mark, var(--text)); }
:is(.reply, .throw, .later) .shaft { stroke-dasharray: 4 3; }
.call .tip { fill: var(--mark, var(--quiet)); }
`;

// On a phone the two trees become one, as in a unified diff.
const NARROW = `
@media (max-width: 1200px) {
  .brand { width: auto; max-width: 240px; margin-right: 12px; }
  aside { width: 290px; }
}
@media (max-width: 900px) {
  body { display: block; height: auto; }
  header { flex-wrap: wrap; padding: 10px 16px; }
  .brand { flex: 1; max-width: none; padding: 0; }
  .verdict, .accept { order: 1; flex: 100%; }
  aside { width: auto; border: 0; border-bottom: 1px solid var(--border); }
  nav { flex: none; max-height: 30vh; }
  article { padding: 18px 16px 40px; }
  h2 { font-size: 18px; }
  .compared .row { display: block; }
  .cell.before { border: 0; }
  .keys, .sides, .blank, .before:not(.marked), .picker small { display: none; }
}
`;

export const STYLE: string = THEME + LAYOUT + SIDEBAR + DETAIL + TREE + DIAGRAM + NARROW;
