/** Inline, and allowed by its hash: the console's own files are behind sign-in. */
export const STYLE = `
:root {
  color-scheme: light dark;
  --page: light-dark(#f7f7f8, #0f0f12);
  --card: light-dark(#fff, #18181c);
  --line: light-dark(#e4e4e7, #2b2b32);
  --field: light-dark(#92929c, #686873);
  --text: light-dark(#18181b, #ececef);
  --quiet: light-dark(#63636d, #a1a1ac);
  --accent: light-dark(#4f46e5, #818cf8);
  --on-accent: light-dark(#fff, #11112a);
  --warn: light-dark(#78480a, #f2cd88);
  --warn-fill: light-dark(#fdf5e4, #2e2513);
  --bad: light-dark(#b91c1c, #fca5a5);
  --bad-fill: light-dark(#fef0f0, #371a1c);
}
* { box-sizing: border-box; margin: 0; }
body {
  min-height: 100dvh; padding: 2rem 1rem 4rem; display: grid; align-content: center;
  grid-template-columns: minmax(0, 27rem); justify-content: center; gap: 1.25rem;
  background: var(--page); color: var(--text); overflow-wrap: anywhere;
  font: 0.9375rem/1.5 system-ui, -apple-system, "Segoe UI", Roboto, sans-serif;
}
header { display: flex; align-items: center; justify-content: center; gap: 0.6rem; font-weight: 600; font-size: 1.0625rem; }
main { padding: 2rem; border: 1px solid var(--line); border-radius: 0.75rem; background: var(--card); }
main, form { display: grid; grid-template-columns: minmax(0, 1fr); gap: 1.125rem; }
footer { text-align: center; }
h1 { font-size: 1.25rem; line-height: 1.3; font-weight: 600; overflow: hidden; }
h1 + p { margin-top: -0.75rem; }
h1 + p, small, footer, dt, .or { color: var(--quiet); }
small, footer, .or { font-size: 0.8125rem; }
small { display: block; margin-top: 0.375rem; }
strong { font-weight: 600; }
code { font: 0.95em ui-monospace, SFMono-Regular, Menlo, Consolas, monospace; }
dl { display: grid; gap: 0.125rem; padding: 0.875rem 1rem; border: 1px solid var(--line); border-radius: 0.5rem; }
dt { font-size: 0.8125rem; }
dd + dt { margin-top: 0.625rem; }
ul { padding-left: 1.125rem; }
.warning, .problem { padding: 0.625rem 1rem; border-radius: 0.5rem; font-size: 0.875rem; }
.warning { background: var(--warn-fill); color: var(--warn); }
.problem { background: var(--bad-fill); color: var(--bad); }
label { display: block; margin-bottom: 0.375rem; font-weight: 500; }
input, button, .button {
  width: 100%; min-height: 2.75rem; padding: 0.5rem 0.75rem; border: 1px solid var(--field);
  border-radius: 0.5rem; background: transparent; color: inherit; font: inherit;
}
input { font-size: 1rem; }
button, .button { display: grid; place-items: center; font-weight: 500; text-align: center; text-decoration: none; cursor: pointer; }
button:hover, .button:hover { background: var(--page); }
.primary, .primary:hover { border-color: var(--accent); background: var(--accent); color: var(--on-accent); }
.primary:hover { filter: brightness(1.1); }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
input:focus-visible { outline-offset: -1px; }
.actions { display: grid; gap: 0.625rem; }
.or { display: flex; align-items: center; gap: 0.75rem; }
.or::before, .or::after { content: ""; flex: 1; border-top: 1px solid var(--line); }
@media (max-width: 30rem) { body { align-content: start; padding-top: 1.5rem; } main { padding: 1.25rem; } }
`;
