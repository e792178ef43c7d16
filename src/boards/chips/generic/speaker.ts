import { option } from '../../core/options.ts';
import { defineBuiltIn } from '../../core/services.ts';
import type { SpeakerView } from '../../io/sound.ts';

export const speaker = defineBuiltIn({
  summary: 'A speaker on a pin, which --out records',
  options: { pin: option.text('The pin that drives it') },
  create(context, { pin }) {
    context.pin(pin);
    return { state: {}, registers: [], reset() {}, view: (): SpeakerView => ({ kind: 'speaker', pin }) };
  },
});
