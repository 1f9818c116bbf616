/** Part of the page, so that the report is one file. */
export const REPORT_STYLE = `
:root {
  color-scheme: light dark;
  --paper: #fff; --ink: #1b1f24; --faint: #57606a; --line: #d0d7de; --field: #f6f8fa; --mark: #ffe58a;
  --clean: #1a7f55; --partly: #a86500; --mostly: #b3261e;
}
@media (prefers-color-scheme: dark) {
  :root {
    --paper: #14171b; --ink: #e6e9ed; --faint: #9da7b3; --line: #39414b; --field: #1d2228; --mark: #6b5400;
    --clean: #5cc79a; --partly: #f0b24f; --mostly: #ff9b92;
  }
}
* { box-sizing: border-box; }
body {
  max-width: 56rem; margin: 0 auto; padding: 1.5rem 1rem; overflow-wrap: anywhere;
  font: 1rem / 1.5 system-ui, sans-serif; color: var(--ink); background: var(--paper);
}
h1 { margin: 0; font-size: 1.6rem; }
h2 { margin: 2rem 0 0.25rem; font-size: 1.2rem; }
h3 { display: flex; gap: 0.75rem; margin: 0; font-size: 1rem; }
p { margin: 0.4rem 0; }
mark { color: var(--ink); background: var(--mark); }
.faint { color: var(--faint); font-size: 0.9rem; }
.clean { --tone: var(--clean); }
.partly { --tone: var(--partly); }
.mostly { --tone: var(--mostly); }
.warning { padding: 0.5rem 0.75rem; border-left: 4px solid var(--partly); background: var(--field); }
.verdicts { display: flex; flex-wrap: wrap; gap: 0.75rem; margin: 1rem 0; padding: 0; list-style: none; }
.verdicts li { flex: 1 1 10rem; padding: 0.6rem 0.9rem; border-top: 4px solid var(--tone); background: var(--field); }
.verdicts b { display: block; font-size: 1.8rem; color: var(--tone); }
table { width: 100%; border-collapse: collapse; font-size: 0.9rem; font-variant-numeric: tabular-nums; }
th, td { padding: 0.1rem 0.75rem 0.1rem 0; font-weight: normal; text-align: right; white-space: nowrap; }
td:last-child { width: 100%; padding-right: 0; }
.bar { height: 1rem; min-width: 2px; background: var(--tone); }
article { margin-top: 1rem; padding-top: 1rem; border-top: 1px solid var(--line); }
.share { flex: none; color: var(--tone); }
.text { padding: 0.6rem 0.75rem; white-space: break-spaces; background: var(--field); font: 0.875rem / 1.55 ui-monospace, monospace; }
.gap { padding: 0 0.4rem; color: var(--faint); font: italic 0.8rem system-ui, sans-serif; }
summary { margin-top: 0.4rem; cursor: pointer; font-size: 0.9rem; }
.source { margin: 0.4rem 0 0 1rem; padding-left: 0.75rem; border-left: 2px solid var(--line); }
.source .text { margin: 0; padding: 0; background: none; }
`;
