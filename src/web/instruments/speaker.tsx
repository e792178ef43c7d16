import { signal } from '@preact/signals';
import { useEffect } from 'preact/hooks';
import { Button } from '../shell/controls.tsx';
import { isRunning, session, speed } from '../state/machine.ts';
import { reportError } from '../state/notices.ts';
import { audio, play, saveSound } from './audio.ts';

const POLL_MS = 40;
/** Sound is queued this far ahead, so that a late piece leaves no gap. Past the second figure, it is dropped to catch up. */
const DELAY_SECONDS = { usual: 0.12, most: 0.5 };

const isListening = signal(false);

/** Plays what the speaker plays from now on. Gives a function that stops it. */
function listen(): () => void {
  let next = Infinity;
  let due = 0;
  let isWanted = true;
  async function poll(): Promise<void> {
    const sound = await session.instruments.sound(next, DELAY_SECONDS.most);
    if (!sound || !isWanted) return;
    next = sound.first + sound.samples.length;
    const now = audio().currentTime;
    if (due < now) due = now + DELAY_SECONDS.usual;
    if (due < now + DELAY_SECONDS.most) {
      if (sound.samples.some(Boolean)) play(sound, due);
      due += sound.samples.length / sound.rate;
    }
    setTimeout(() => poll().catch(reportError), POLL_MS);
  }
  poll().catch(reportError);
  return () => {
    isWanted = false;
  };
}

export function Speaker() {
  const isOn = isListening.value;
  const isRealTime = speed.value === 'real';
  const isHeard = isOn && isRealTime && isRunning.value;
  useEffect(() => (isHeard ? listen() : undefined), [isHeard]);
  function toggle(): void {
    audio();
    isListening.value = !isOn;
  }
  const save = () => session.instruments.sound().then((sound) => saveSound(sound, '-speaker.wav'));
  return (
    <div class="tools speaker">
      <button type="button" aria-pressed={isOn} onClick={toggle}>
        Listen
      </button>
      <Button icon="download" label="Save the sound" shows="always" onClick={() => save().catch(reportError)} />
      {isOn && !isRealTime && <small class="warning">It is heard only in real time.</small>}
    </div>
  );
}
