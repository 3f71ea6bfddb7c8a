const COLOURS = `
:root {
  color-scheme: light;
  --page: #f3f5f8; --card: #fff; --well: #f6f8fa; --line: #dde2e9; --text: #17202c; --muted: #566273;
  --used: #2457b8; --free: #a9cdf7; --track: #e4e8ee; --roomy: #6b7b92; --tight: #d9730d;
  --hatch: #8a46c9; --hatch-ground: #ecdcfa; --lost: #7634b3;
  --bad: #b3261e; --bad-soft: #fdebe9; --warn: #8f4d00; --warn-soft: #fff1d9; --ok: #1b6e43; --ok-soft: #e2f4e9;
  --change: #1f55bd; --change-soft: #e5eefe; --new: #08686f; --new-soft: #dcf3f4; --quiet-soft: #eaedf2;
}
@media screen and (prefers-color-scheme: dark) {
  :root {
    color-scheme: dark;
    --page: #0d1118; --card: #161c26; --well: #10151d; --line: #2a3342; --text: #e6ebf2; --muted: #9ba8ba;
    --used: #6aa5ff; --free: #2c4a77; --track: #262e3c; --roomy: #7f8fa6; --tight: #f0a04b;
    --hatch: #c79bf2; --hatch-ground: #3a2854; --lost: #d0abf5;
    --bad: #ff9389; --bad-soft: #3d1d1e; --warn: #f5bb63; --warn-soft: #382a12; --ok: #6fd19b; --ok-soft: #162e23;
    --change: #8db8ff; --change-soft: #19294a; --new: #6ad3da; --new-soft: #113136; --quiet-soft: #252d3a;
  }
}
.bad, .gone { --tone: var(--bad); --soft: var(--bad-soft); }
.warn { --tone: var(--warn); --soft: var(--warn-soft); }
.ok { --tone: var(--ok); --soft: var(--ok-soft); }
.change { --tone: var(--change); --soft: var(--change-soft); }
.new { --tone: var(--new); --soft: var(--new-soft); }
.quiet { --tone: var(--muted); --soft: var(--quiet-soft); }
`;

const FRAME = `
* { box-sizing: border-box; margin: 0; min-width: 0; }
[hidden] { display: none !important; }
body {
  max-width: 1280px; margin: auto; padding: 28px 24px; background: var(--page); color: var(--text);
  font: 14px/1.45 system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif; font-variant-numeric: tabular-nums;
  overflow-wrap: anywhere;
}
code, pre { font: 12.5px/1.55 ui-monospace, SFMono-Regular, Menlo, Consolas, monospace; }
ul, ol { padding: 0; list-style: none; }
a { color: var(--change); text-decoration: none; }
a:hover { text-decoration: underline; }
:focus-visible { outline: 2px solid var(--change); outline-offset: -2px; }
small { display: block; font-size: 12px; color: var(--muted); }
h1 { font-size: 26px; line-height: 1.25; letter-spacing: -0.02em; margin: 6px 0 2px; }
h2 { font-size: 15px; }
h3 { font-size: 11px; letter-spacing: 0.07em; text-transform: uppercase; color: var(--muted); margin-bottom: 8px; }
main { display: grid; grid-template-columns: 100%; gap: 14px; margin: 18px 0; }
footer { font-size: 12px; }
footer, .muted { color: var(--muted); }
.brand { font-size: 15px; color: var(--muted); }
.brand b { color: var(--text); }
.brand::before {
  content: ''; display: inline-block; width: 26px; height: 11px; margin-right: 8px; border-radius: 3px;
  background: linear-gradient(90deg, var(--used) 50%, var(--free) 0 78%, var(--hatch) 0);
}
.card, .figures > div { background: var(--card); border: 1px solid var(--line); border-radius: 10px; padding: 14px 18px; }
.card > h2, .heading { margin-bottom: 10px; }
.heading { display: flex; flex-wrap: wrap; gap: 6px 16px; justify-content: space-between; align-items: center; }
.beside { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 420px), 1fr)); gap: 14px; }
.beside:empty { display: none; }
.figures { display: grid; grid-template-columns: repeat(6, 1fr); gap: 14px; }
.figures > div { padding: 12px 14px; border-color: var(--tone, var(--line)); background: var(--soft, var(--card)); }
.figures dt { font-size: 12px; font-weight: 600; color: var(--tone, var(--muted)); }
.figures b { font-size: 24px; letter-spacing: -0.02em; color: var(--tone, inherit); }
.badge {
  display: inline-block; margin: 1px 0; padding: 1px 9px; border: 1px solid transparent; border-radius: 99px;
  font-size: 11.5px; font-weight: 600; color: var(--tone); background: var(--soft);
}
.callout { padding: 9px 14px; border-left: 4px solid var(--tone); border-radius: 6px; background: var(--soft); }
.callout > b { color: var(--tone); }
.callout p, .notes li { margin-top: 4px; white-space: pre-wrap; }
`;

const FLEET = `
.filter { display: flex; flex-wrap: wrap; gap: 8px 12px; align-items: center; color: var(--muted); }
.filter input, .filter select {
  padding: 7px 12px; border: 1px solid var(--line); border-radius: 8px; background: var(--card); color: var(--text); font: inherit;
}
.filter input { flex: 0 1 320px; }
.map { display: grid; grid-template-columns: repeat(auto-fill, minmax(158px, 1fr)); gap: 9px 12px; }
.map b { display: block; font-size: 11.5px; font-weight: 600; }
.map span { display: flex; flex-wrap: wrap; gap: 1px; }
.map a { width: 15px; border-radius: 3px; font: 700 11px/18px sans-serif; text-align: center; color: var(--card); background: var(--tone); }
.map a.ok, .map a.quiet { color: var(--tone); background: var(--soft); font-weight: 400; }
.map a:hover { text-decoration: none; outline: 2px solid var(--text); }
`;

const GROUP = `
.list { padding: 14px 0 0; }
.list > .heading { padding: 0 18px; }
.entry { border-top: 1px solid var(--line); }
.entry:not([open]) { content-visibility: auto; contain-intrinsic-size: auto 60px; }
summary {
  position: relative; display: grid; grid-template-columns: 128px 5fr 5fr 3fr; gap: 6px 18px; align-items: center;
  padding: 9px 18px 9px 36px; cursor: pointer; list-style: none;
}
summary::-webkit-details-marker { display: none; }
summary::before {
  content: ''; position: absolute; left: 17px; top: calc(50% - 4px); width: 6px; height: 6px;
  border: solid var(--muted); border-width: 0 2px 2px 0; rotate: -45deg;
}
[open] > summary::before { rotate: 45deg; }
summary:hover, [open] > summary { background: var(--well); }
.gist { grid-column: span 2; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
.name > b { margin-right: 6px; }
.body { display: grid; grid-template-columns: 100%; gap: 18px; padding: 16px 18px 20px; scroll-margin-top: 90px; }
.body .beside { gap: 18px 28px; }
.defs { position: absolute; width: 0; height: 0; }
.bar { display: block; width: 100%; height: 8px; margin: 3px 0; border-radius: 3px; }
.disks .bar { height: 18px; }
.track { fill: var(--track); } .used { fill: var(--used); } .free { fill: var(--free); } .stranded { fill: url(#hatch); }
.roomy { fill: var(--roomy); } .tight { fill: var(--tight); }
.hatch-line { fill: var(--hatch); } .hatch-ground { fill: var(--hatch-ground); }
.lost { color: var(--lost); } .short { color: var(--warn); }
.legend { display: flex; flex-wrap: wrap; gap: 2px 14px; font-size: 12px; color: var(--muted); }
.legend span { display: flex; gap: 6px; align-items: center; }
.legend .bar { width: 18px; height: 11px; }
.rows li { display: grid; grid-template-columns: var(--label, 38%) 1fr; gap: 2px 18px; align-items: center; padding: 5px 0; }
.rows li + li { border-top: 1px solid var(--line); }
.limits { --label: 104px; } .disks { --label: 250px; }
.compare li { grid-template-columns: var(--label) 1fr 1fr; }
.rows i { display: block; font-size: 11px; font-style: normal; font-weight: 600; color: var(--muted); }
.absent { font-style: italic; }
.diff { padding: 8px 0; border: 1px solid var(--line); border-radius: 8px; background: var(--well); white-space: pre-wrap; }
.diff > * { display: block; padding: 0 12px; text-decoration: none; }
ins { color: var(--ok); background: var(--ok-soft); }
del { color: var(--bad); background: var(--bad-soft); }
.steps { counter-reset: step; }
.steps li { position: relative; padding: 6px 10px 6px 46px; border-left: 3px solid var(--line); counter-increment: step; }
.steps li::before { content: counter(step); position: absolute; left: 0; width: 34px; text-align: right; font-weight: 600; color: var(--muted); }
.steps .down { border-color: var(--tight); background: var(--well); }
.steps code { margin-right: 6px; font-weight: 600; white-space: pre-wrap; }
.notes { padding-left: 18px; list-style: disc; }
table { width: 100%; border-collapse: collapse; }
th { font-size: 12px; text-align: left; color: var(--muted); }
td { padding: 4px 10px 4px 0; border-top: 1px solid var(--line); }
`;

const MEDIA = `
@media (min-width: 641px) {
  .rows li + li i { position: absolute; clip-path: inset(50%); }
  .compare li:first-child { align-items: start; }
  .compare li:first-child .what { margin-top: 16px; }
}
@media (max-width: 1000px) {
  .figures { grid-template-columns: repeat(3, 1fr); gap: 8px; }
  .disks { --label: 170px; }
  summary { grid-template-columns: 112px 5fr 5fr 3fr; gap: 6px 12px; }
}
@media (max-width: 640px) {
  body { padding: 18px 10px; }
  h1 { font-size: 21px; }
  .card:not(.list) { padding: 12px 10px; }
  .figures { grid-template-columns: 1fr 1fr; }
  summary { grid-template-columns: 1fr 1fr; align-items: start; }
  summary > :not(.glance), .rows .what { grid-column: 1 / -1; }
  .rows li { grid-template-columns: 1fr; }
  .compare li { grid-template-columns: 1fr 1fr; align-items: start; }
  .body { padding: 14px 12px; }
}
@media print {
  @page { margin: 12mm; }
  :root { --page: #fff; }
  body { max-width: none; padding: 0; font-size: 12px; print-color-adjust: exact; }
  main, .body { display: block; }
  main > *, .body > * { margin-bottom: 12px; }
  .entry:not([open]) { content-visibility: visible; }
  details::details-content { content-visibility: visible; }
  summary { padding-left: 18px; background: var(--well); break-after: avoid; }
  summary::before, .filter input, .filter select { display: none; }
  summary, li, tr, .callout, .beside { break-inside: avoid; }
  h2, h3, .heading { break-after: avoid; }
  .beside { grid-template-columns: repeat(auto-fit, minmax(300px, 1fr)); }
  .limits { --label: 64px; }
}
@media (forced-colors: active) {
  .bar { forced-color-adjust: none; }
}
`;

export const STYLE = COLOURS + FRAME + FLEET + GROUP + MEDIA;
