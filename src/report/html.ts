import type { Study } from '../lab/result.ts';
import { REPORT_STYLE } from './style.ts';

/** The page runs no script and loads nothing, and says so to the browser. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'";

/** A self-contained page around a report's element, for saving to a file. */
export function standalonePage(report: Element): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<title>Coresmith report</title>
<style>:root { color-scheme: light dark; } body { display: grid; grid-template-columns: 100%; min-height: 100vh; margin: 0; }${REPORT_STYLE}</style>
</head>
<body>${report.outerHTML}</body>
</html>
`;
}

/** A document to draw in where there is no browser. */
export async function detachedDocument(): Promise<Document> {
  const { parseHTML } = await import('linkedom');
  return parseHTML('<!doctype html><html><body></body></html>').document;
}

/** A study as one HTML file. The chart library is loaded only now, since it is slow to load. */
export async function studyHtml(study: Study): Promise<string> {
  const { reportElement } = await import('./page.ts');
  return standalonePage(reportElement(await detachedDocument(), study));
}
