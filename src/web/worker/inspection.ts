// The frames and variables of a compiled program, unfolded as far as the page asks.
import type { StackFrame, Variable } from '../../debug/answers.ts';
import type { Session } from '../../debug/session.ts';
import { InputError } from '../../errors.ts';

const MOST_FRAMES = 200;
const SHORT = 12;

export interface InspectionWants {
  frame: number;
  watches: string[];
  /** How many parts are shown of each unfolded row, by its key. */
  unfolded: ReadonlyMap<string, number>;
  inHex: boolean;
}

export interface VariableRow extends Variable {
  /** `more` stands for the parts of its parent that are not shown. */
  kind: 'group' | 'watch' | 'variable' | 'more';
  key: string;
  parent?: string;
  depth: number;
  isError?: boolean;
}

export interface Inspection {
  frames: StackFrame[];
  hasMoreFrames: boolean;
  rows: VariableRow[];
}

function attempt<T>(read: () => T, otherwise: (message: string) => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) return otherwise(error.message);
    throw error;
  }
}

/** Without debugging information, the outer frames have no registers of their own. */
const variablesOf = (session: Session, frame: number) => session.variables(session.hasCompiledStack ? frame : 0);

export function inspect(session: Session, { frame, watches, unfolded, inHex }: InspectionWants): Inspection {
  const frames = session.knownFrames(MOST_FRAMES + 1) ?? [];
  const variables = variablesOf(session, frame < frames.length ? frame : 0);
  const format = { most: SHORT, inHex };
  const rows: VariableRow[] = [];
  const failed = (name: string, value: string) => ({ name, value, parts: 0, isError: true });

  function addAll(parent: VariableRow, list: (count: number) => Variable[], kind: VariableRow['kind']): void {
    const count = unfolded.get(parent.key);
    if (count === undefined) return;
    const under = { parent: parent.key, depth: parent.depth + 1 };
    const parts = attempt(
      () => list(count),
      (message) => [failed('', message)],
    );
    for (const [index, part] of parts.entries()) {
      const row = { ...part, ...under, kind, key: `${parent.key}/${part.expression ?? `${index} ${part.name}`}` };
      rows.push(row);
      if (part.parts > 0) addAll(row, (most) => variables.parts(part.expression ?? '', 0, most, format), 'variable');
    }
    const left = parent.parts - parts.length;
    if (parent.kind !== 'group' && left > 0 && parts.length === count)
      rows.push({ ...under, kind: 'more', key: `${parent.key}/…`, name: `${left} more…`, value: '', parts: 0 });
  }

  const groups: Record<string, () => Variable[]> = {
    Watches: () =>
      watches.map((text) =>
        attempt<Variable>(
          () => variables.inspect(text, format),
          (message) => failed(text, message),
        ),
      ),
    Locals: () => variables.locals(format),
    Globals: () => variables.globals(format),
  };
  for (const [name, list] of Object.entries(groups)) {
    if (name === 'Watches' && watches.length === 0) continue;
    const group: VariableRow = { kind: 'group', key: name, depth: 0, name, value: '', parts: 1 };
    rows.push(group);
    addAll(group, list, name === 'Watches' ? 'watch' : 'variable');
  }
  return { frames: frames.slice(0, MOST_FRAMES), hasMoreFrames: frames.length > MOST_FRAMES, rows };
}

/** Nothing for what is no variable of the frame, such as a keyword, or a name that is also a register's. */
export function variableValue(
  session: Session,
  expression: string,
  frame: number,
  inHex: boolean,
): Variable | undefined {
  const found = attempt<Variable | undefined>(
    () => variablesOf(session, frame).inspect(expression, { most: 40, inHex }),
    () => undefined,
  );
  return found?.type === undefined ? undefined : found;
}
