/** Exit statuses of our own; any other is the guest's. */
export const EXIT = { badInput: 2, internalError: 70, cycleLimit: 124, guestFault: 125, interrupted: 130 } as const;
