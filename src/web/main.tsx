import { render } from 'preact';
import { App } from './shell/app.tsx';
import { reportError } from './state/notices.ts';
import { start } from './state/workspace.ts';

render(<App />, document.body);
start().catch(reportError);
