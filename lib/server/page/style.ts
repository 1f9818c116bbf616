export const STYLE = `
:root {
  color-scheme: light dark;
  --paper: #fff; --ink: #1b1f24; --faint: #57606a; --line: #d0d7de; --field: #f6f8fa;
  --accent: #0b5cad; --mark: #ffe58a; --failed: #b3261e;
}
@media (prefers-color-scheme: dark) {
  :root {
    --paper: #14171b; --ink: #e6e9ed; --faint: #9da7b3; --line: #39414b; --field: #1d2228;
    --accent: #7ab8f5; --mark: #6b5400; --failed: #ff9b92;
  }
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
body {
  max-width: 54rem; margin: 0 auto; padding: 1rem;
  font: 1rem/1.45 system-ui, sans-serif; color: var(--ink); background: var(--paper);
}
header, .row { display: flex; flex-wrap: wrap; align-items: center; gap: .5rem .75rem; }
h1 { margin: 0 auto 0 0; font-size: 1.4rem; }
header .status { flex-basis: 100%; margin: 0; font-weight: 400; text-align: right; }
header .status:not(.failed), label, .source, .absent { color: var(--faint); }
form > label { display: block; margin-bottom: .25rem; }
form .row { margin-top: .5rem; }
input, textarea, select, button {
  max-width: 100%; min-height: 2.75rem; padding: .5rem .75rem; font: inherit; color: inherit;
  background: var(--field); border: 1px solid var(--faint); border-radius: .375rem;
}
select { max-width: 45vw; }
#pattern, textarea { display: block; width: 100%; font-family: ui-monospace, monospace; }
textarea { resize: vertical; }
#token { flex: 1; min-width: 0; }
#min-length { width: 6rem; }
button { cursor: pointer; }
button[type=submit] { color: var(--paper); background: var(--accent); border-color: var(--accent); }
[role=tablist] { display: flex; margin: .5rem 0 1rem; border-bottom: 1px solid var(--line); }
[role=tab] { padding: .5rem .7rem; background: none; border: 0; border-radius: 0; color: var(--faint); }
[role=tab][aria-selected=true] { color: var(--ink); box-shadow: inset 0 -3px var(--accent); }
.status { min-height: 1.45em; margin: .75rem 0; font-weight: 600; overflow-wrap: anywhere; }
.failed { color: var(--failed); }
ol { margin: 0 0 .75rem; padding: 0; list-style: none; }
li, #spans-results { padding: .6rem 0; border-top: 1px solid var(--line); }
.source { font-size: .875rem; overflow-wrap: anywhere; }
.name { color: var(--accent); font-weight: 600; }
pre, td { margin: 0; font: .875rem/1.5 ui-monospace, monospace; white-space: pre-wrap; overflow-wrap: anywhere; }
pre { tab-size: 4; }
mark { color: inherit; background: var(--mark); border-radius: .15rem; }
table { width: 100%; border-collapse: collapse; }
th, td { padding: .35rem 0; text-align: left; vertical-align: top; border-bottom: 1px solid var(--line); }
.number { padding-left: 1rem; text-align: right; white-space: nowrap; }
`;
