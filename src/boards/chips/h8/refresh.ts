import { defineBuiltIn } from '../../core/services.ts';
import { Counter, MATCH_A } from './counter.ts';
import { vector } from './options.ts';

const RTMCSR = { CMF: 0x80, CMIE: 0x40, clock: 0x38, reserved: 0x07 };
const DIVIDERS = [0, 2, 8, 32, 128, 512, 2048, 4096];

export const refreshTimer = defineBuiltIn({
  summary: "The timer of an H8/300H's DRAM refresh controller, from RTMCSR to RTCOR",
  options: { vector: vector('CMI') },
  stopsInStandby: true,
  create(context, options) {
    const request = context.interrupt('CMI', options.vector);
    const counter: Counter = new Counter(context, context.name, 0xff, {
      happened() {},
      refresh() {
        const enabled = device.state.control & RTMCSR.CMIE ? MATCH_A : 0;
        request.set((counter.state.flags & enabled) !== 0);
        return enabled & ~counter.state.flags;
      },
    });
    const peek = (): number => (counter.flags & MATCH_A ? RTMCSR.CMF : 0) | device.state.control | RTMCSR.reserved;
    const read = () => {
      counter.readFlags();
      return peek();
    };
    function write(value: number): void {
      counter.change((state) => {
        device.state.control = value & (RTMCSR.CMIE | RTMCSR.clock);
        state.divider = DIVIDERS[(value & RTMCSR.clock) >> 3];
      });
      counter.clearFlags(value & RTMCSR.CMF ? 0 : MATCH_A);
    }
    const writer = (key: 'count' | 'a') => (value: number) => counter.change((state) => (state[key] = value));
    const bits = 'CMF CMIE CKS2 CKS1 CKS0 - - -';
    const device = {
      state: { control: 0 },
      registers: [
        { name: 'RTMCSR', offset: 0, bits, peek, read, write, steadyUntil: () => counter.nextFlag },
        { name: 'RTCNT', offset: 1, peek: () => counter.count, write: writer('count') },
        { name: 'RTCOR', offset: 2, peek: () => counter.state.a, write: writer('a') },
      ],
      reset() {
        device.state = { control: 0 };
        counter.reset();
        Object.assign(counter.state, { clearOn: MATCH_A, active: MATCH_A });
      },
    };
    return device;
  },
});
