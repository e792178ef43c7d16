import { hexDigits } from '../../text/hex.ts';
import { baseName } from '../project.ts';
import { chooseFrame } from '../state/frames.ts';
import { command, facts, view } from '../state/machine.ts';

export function Stack() {
  const stack = view.value?.stack;
  if (!stack) return null;
  return (
    <div class="rows stack">
      <h3>Calls</h3>
      {stack.frames?.map((frame, depth) => (
        <div key={depth}>
          <button type="button" class="link" onClick={() => chooseFrame(depth, frame)}>
            {frame.text}
          </button>
          <span class="muted">{frame.place && `${baseName(frame.place.file)}:${frame.place.line}`}</span>
        </div>
      )) ?? (
        <div>
          <button type="button" class="link" onClick={() => command('backtrace')}>
            Replay the run to find them
          </button>
        </div>
      )}
      {stack.words.length > 0 && <h3>From the stack pointer</h3>}
      {stack.words.map(({ address, value, symbol }) => (
        <div key={address}>
          <span class="muted">{hexDigits(address, facts.value?.addressDigits)}</span>
          <span>{value}</span>
          <span class="label">{symbol}</span>
        </div>
      ))}
    </div>
  );
}
