import { defineBuiltIn } from '../../core/services.ts';

const PHASE_COUNTING = 0x20;

const initialState = () => ({ tmdra: 0, tstr: 0, tmdrb: 0 });

export const ipuControl = defineBuiltIn({
  summary: "TMDRA, TSTR and TMDRB of an H8/539's timer unit. Its address is that of channel 1",
  options: {},
  ports: {
    runs: { output: 'level', count: 7, about: 'STR1 to STR7' },
    pwm: { output: 'level', count: 5, about: 'PWM0 to PWM4, for channels 1, 2, 3, 6 and 7' },
  },
  stopsInStandby: true,
  create(context) {
    const { runs, pwm } = context.ports;
    for (const [bit, output] of runs.entries()) output.follow(() => ((device.state.tstr >> bit) & 1) === 1);
    for (const [bit, output] of pwm.entries()) output.follow(() => ((device.state.tmdrb >> bit) & 1) === 1);
    const register = (key: 'tmdra' | 'tstr' | 'tmdrb', offset: number, ones: number, lacking = 0, feature = '') => ({
      name: key.toUpperCase(),
      offset,
      peek: (): number => device.state[key] | ones,
      write(value: number) {
        if (value & lacking) context.unmodelled(feature);
        device.state[key] = value;
        for (const output of [...pwm, ...runs]) output.update();
      },
    });
    const device = {
      state: initialState(),
      registers: [
        register('tmdra', 0x05, 0, 0xff, 'synchronized or programmed periodic counting'),
        register('tstr', 0x10, 0x80),
        register('tmdrb', 0x15, 0xc0, PHASE_COUNTING, 'phase counting'),
      ],
      reset() {
        device.state = initialState();
      },
    };
    return device;
  },
});
