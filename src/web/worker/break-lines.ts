// Where a breakpoint on a line of source stops.
import { codeOfLine } from '../../debug/locations.ts';
import type { Session } from '../../debug/session.ts';
import { isCSource, type LinePlace, type Project, textOf } from '../project.ts';

/** Nothing but a label or a comment. */
const PASSED_OVER = /^(?:[\w.$?@]+:*|\s*[\w.$?@]+:+)?\s*(?:;.*|\/\*.*)?$|^[*#]/;

/**
 * The next line with code. In assembly source that must follow at once: a breakpoint on data, or in the body of a
 * macro, would otherwise stop in code that has nothing to do with it.
 */
export function breakLine({ target }: Session, project: Project, { file, line }: LinePlace): number | undefined {
  const [found] = codeOfLine(target, file, line);
  if (!found || found.line === line || isCSource(project, file)) return found?.line;
  const between =
    textOf(project, file)
      ?.split('\n')
      .slice(line - 1, found.line - 1) ?? [];
  return between.every((text) => PASSED_OVER.test(text)) ? found.line : undefined;
}

export function setLineBreakpoints(session: Session, project: Project): void {
  session.setLineBreakpoints(project.breakpoints.filter((place) => breakLine(session, project, place) !== undefined));
}
