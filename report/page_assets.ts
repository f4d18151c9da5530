export const STYLE = `
:root { color-scheme: light dark; --paper: #fff; --ink: #1c2127; --faint: #59626d; --line: #d9dee4;
  --link: #1a5fb4; --good: #17692f; --bad: #b3261e; --unsure: #7a5800; }
@media (prefers-color-scheme: dark) {
  :root { --paper: #14171b; --ink: #e6e9ed; --faint: #a3acb7; --line: #363d46;
    --link: #8ab9f5; --good: #7bd88f; --bad: #ff9c94; --unsure: #e8c468; }
}
body { margin: 0 auto; max-width: 68rem; padding: 1rem; background: var(--paper); color: var(--ink);
  font: 16px/1.5 system-ui, sans-serif; }
header p { margin: .25rem 0; }
h1 { margin: 0; font-size: 1.6rem; }
h2 { margin: 2.5rem 0 .5rem; font-size: 1.35rem; }
h3, figcaption { margin: 1.25rem 0 .25rem; font-size: 1rem; font-weight: 600; }
p, ul { max-width: 46rem; overflow-wrap: anywhere; }
nav { display: flex; flex-wrap: wrap; gap: .1rem 1rem; margin-top: 1rem; font-size: .9rem; }
a { color: var(--link); }
figure { display: inline-block; vertical-align: top; margin: 0 1rem 0 0; width: min(100%, 32rem); }
figure svg { width: 100%; height: auto; }
.scroll { overflow-x: auto; margin-bottom: 1rem;
  background: linear-gradient(to left, var(--paper) 40%, transparent) right / 2.5rem 100% no-repeat local,
    linear-gradient(to left, var(--line), transparent) right / 1rem 100% no-repeat scroll; }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums; }
th, td { padding: .35rem .6rem; border-bottom: 1px solid var(--line); text-align: left; vertical-align: top; }
thead th { border-bottom-width: 2px; vertical-align: bottom; }
tbody th { font-weight: 500; min-width: 7.5rem; max-width: 26rem; }
.whole { white-space: nowrap; } .long { overflow-wrap: anywhere; }
.legend { margin: 0 0 .25rem; color: var(--faint); font-size: .82rem; }
li:target { outline: 2px solid var(--link); outline-offset: 3px; }
tr > :first-child { position: sticky; left: 0; background: var(--paper); padding-left: 0; }
td:not([data-sort], [class]) { min-width: 4rem; }
td[data-sort], .number { text-align: right; }
td[data-sort] { white-space: nowrap; }
td[data-sort] small { width: max-content; max-width: 9.5rem; margin-left: auto; white-space: normal; }
small { display: block; color: var(--faint); font-weight: 400; }
button { all: unset; cursor: pointer; }
button:focus-visible { outline: 2px solid var(--link); }
button::after { content: "\\a0↕"; color: var(--faint); }
[aria-sort=ascending] button::after { content: "\\a0↑"; }
[aria-sort=descending] button::after { content: "\\a0↓"; }
.good { color: var(--good); } .bad { color: var(--bad); font-weight: 600; } .unsure { color: var(--unsure); }
section:first-child h2 { margin-top: 1rem; } li { margin-bottom: .35rem; }
td a { color: inherit; } td.bad a { white-space: nowrap; }
details { border-bottom: 1px solid var(--line); } summary { padding: .5rem 0; cursor: pointer; font-weight: 600; }
.verdicts { width: 100%; } .verdicts td { min-width: 7rem; font-weight: 500; } .verdicts tbody th { width: 30%; }
.gauged { display: flex; align-items: center; justify-content: space-between; gap: .5rem; }
.gauge { flex: none; width: 7.5rem; fill: currentColor; stroke: currentColor; }
.track { stroke: var(--line); } .bar { stroke: var(--ink); } .span { stroke-width: 1.5; }
@media (max-width: 30rem) {
  body { font-size: 15px; } table { font-size: .82rem; } th, td { padding: .3rem .4rem; }
  .verdicts thead, .verdicts td:empty { display: none; }
  .verdicts tr { display: grid; grid-template-columns: 1fr 1fr; padding: .3rem 0; border-bottom: 1px solid var(--line); }
  .verdicts tbody th { grid-column: span 2; width: auto; font-weight: 600; } .verdicts th, .verdicts td { border: 0; padding-left: 0; }
  .verdicts td::before { content: attr(data-label); display: block; color: var(--faint); font-weight: 400; }
}
`;

/** Sorts a table by the column whose heading was clicked. Empty cells go last either way. */
export const SCRIPT = `
for (const head of document.querySelectorAll("thead th:has(button)")) {
  head.addEventListener("click", () => {
    const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of head.parentNode.children) other.removeAttribute("aria-sort");
    head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const body = head.closest("table").tBodies[0];
    body.append(...[...body.rows].sort((first, second) => {
      const [a, b] = [first, second].map((row) => row.cells[head.cellIndex]);
      if (!a.textContent || !b.textContent) return !a.textContent - !b.textContent;
      return sign * (a.dataset.sort - b.dataset.sort || a.textContent.localeCompare(b.textContent));
    }));
  });
}
`;
