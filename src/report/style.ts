/** Styles only what is inside `.coresmith-report`, in the light or dark that the page's `color-scheme` selects. */
export const REPORT_STYLE = `
.coresmith-report {
  --page: light-dark(#f5f6f8, #101318); --panel: light-dark(#fff, #191d24); --line: light-dark(#e1e4ea, #2b313c);
  --text: light-dark(#1b2029, #e4e8ef); --muted: light-dark(#5a6474, #9aa4b4);
  --blue: light-dark(#3f72d8, #6c9bf5); --teal: light-dark(#0b7f75, #34c5b2); --violet: light-dark(#8a5cd6, #ae8bf0);
  --pink: light-dark(#d9569b, #f083bb); --amber: light-dark(#e39a16, #f0b849); --brown: light-dark(#96664a, #b98a6c);
  --grey: light-dark(#a3acba, #687385); --danger: light-dark(#c92a2a, #ff7b72);
  --code-font: ui-monospace, 'SF Mono', Menlo, Consolas, 'DejaVu Sans Mono', monospace;
  padding: 40px max(16px, calc(50% - 542px)) 64px; background: var(--page); color: var(--text);
  font: 15px/1.5 system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif;

  & :is(h1, h2, h3, p, figure) { margin: 0; overflow-wrap: anywhere; }
  & h1 { font-size: 30px; line-height: 1.25; letter-spacing: -0.02em; }
  & h2 { margin-top: 40px; padding-top: 24px; border-top: 1px solid var(--line); font-size: 22px; }
  & h3 { font-size: 16px; }
  & :is(.brand, h3.family) { font-size: 12px; font-weight: 700; letter-spacing: 0.08em; }
  & .brand { color: var(--teal); text-transform: uppercase; }
  & h3.family { margin-top: 28px; color: var(--muted); font-size: 14px; letter-spacing: 0.02em; }
  & .note { color: var(--muted); font-size: 13.5px; }
  & code { font: 13px/1.5 var(--code-font); overflow-wrap: anywhere; }
  & nav { display: flex; flex-wrap: wrap; gap: 8px; margin-top: 14px; }
  & nav a { padding: 3px 12px; border: 1px solid var(--line); border-radius: 99px; background: var(--panel);
    color: inherit; font-size: 13.5px; text-decoration: none; overflow-wrap: anywhere; }
  & nav a:hover { border-color: var(--teal); }

  & :is(.card, .tile) { min-width: 0; margin-top: 14px; padding: 16px 20px; border: 1px solid var(--line);
    border-radius: 10px; background: var(--panel); break-inside: avoid; }
  & :is(.tiles, .pair) { display: grid; gap: 0 14px; grid-template-columns: repeat(auto-fit, minmax(220px, 1fr)); }
  & .pair { grid-template-columns: repeat(auto-fit, minmax(min(460px, 100%), 1fr)); }
  & .tile strong { display: block; font-size: 26px; line-height: 1.35; letter-spacing: -0.01em; }
  & .alarm { border-color: color-mix(in srgb, var(--danger) 55%, var(--panel));
    background: color-mix(in srgb, var(--danger) 6%, var(--panel)); }
  & .alarm :is(h3, strong) { color: var(--danger); }
  & .narrow { max-width: 460px; }

  & .scroll { margin-top: 10px; overflow-x: auto; }
  & table { width: 100%; border-collapse: collapse; font-size: 13.5px; font-variant-numeric: tabular-nums; }
  & :is(th, td) { padding: 5px 8px; border-bottom: 1px solid var(--line); text-align: left; vertical-align: top; }
  & th { color: var(--muted); font-weight: 600; white-space: nowrap; }
  & tbody tr:last-child td { border-bottom: 0; }
  & tbody tr:hover { background: color-mix(in srgb, var(--text) 4%, transparent); }
  & .number { text-align: right; white-space: nowrap; }
  & tr.front td:nth-child(-n + 2) { color: var(--teal); font-weight: 600; }
  & tr.unsafe td:is(:nth-child(-n + 2), :last-child) { color: var(--danger); font-weight: 600; }
  & details { margin-top: 8px; font-size: 13.5px; }
  & details > :not(summary) { margin-left: 18px; }
  & summary { cursor: pointer; font-weight: 600; overflow-wrap: anywhere; }

  & svg.chart { min-width: 720px; overflow: visible; font-family: inherit; font-size: 12px; --plot-background: var(--panel); }
  & .legend { display: flex; flex-wrap: wrap; gap: 2px 18px; margin-top: 12px; font-size: 13px; }
  & .key::before { content: ''; display: inline-block; width: 10px; height: 10px; margin-right: 6px;
    border-radius: 3px; background: var(--key); }
  & .blue { --key: var(--blue); } & .teal { --key: var(--teal); } & .violet { --key: var(--violet); }
  & .pink { --key: var(--pink); } & .amber { --key: var(--amber); } & .brown { --key: var(--brown); }
  & .grey { --key: var(--grey); } & .danger { --key: var(--danger); }
}
`;
