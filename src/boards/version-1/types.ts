const FIRST_TYPES = new Set(
  `latch console exit mc6850 h8-300-system h8-300h-system h8-500-system h8-300-timer16 h8-300h-timer16
  h8-500-timer16 h8-timer8 h8-sci h8-watchdog h8-adc h8-port etrax-mmu etrax-interrupts etrax-timers
  etrax-watchdog etrax-serial etrax-setup hd63l05-system hd63l05-ports hd63l05-timer hd63l05-adc hd63l05-lcd
  hsp-codec hsp-host h16-bus h16-interrupts h16-timer h16-asci h16-dmac`.split(/\s+/),
);

/** Users may have had devices of their own with the name of a later type, or at its addresses. Theirs win. */
export const isFirstReleased = (type: string) => FIRST_TYPES.has(type);
